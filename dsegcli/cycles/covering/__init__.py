"""The covering program: the cheapest cut that meets every cycle, solved by HiGHS."""
