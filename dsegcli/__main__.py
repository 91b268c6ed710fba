from dsegcli.cli.main import main

main()
