import re
from operator import attrgetter
from pathlib import Path

import pytest

import dsegcli
from dsegcli.parameters.params import Params, params_with
from dsegcli.problems.arcs import plans
from dsegcli.problems.vertices import plans as vertex_plans
from tests.support import cli, data_lines

GRAPH = dsegcli.generate("er", 60, 3, seed=1)
SOURCE = "".join(
    path.read_text()
    for path in Path(dsegcli.__file__).parent.rglob("*.py")
    if path.parent.name != "parameters"
)


def test_the_table_lists_every_parameter_with_a_default_that_can_be_given_back():
    status, out, _ = cli("params")
    header, *rows = data_lines(out)
    assert (status, header) == (0, ["name", "default", "meaning"])
    assert [row[0] for row in rows] == [each.name for each in dsegcli.params()]
    given = params_with({name: default for name, default, _ in rows})
    assert [attrgetter(row[0])(given) for row in rows] == [
        each.default for each in dsegcli.params()
    ]
    assert all(name.startswith("steps.") or "; " in meaning for name, _, meaning in rows)


def test_every_parameter_is_read_and_every_switch_is_a_step():
    for name, *_ in dsegcli.params():
        record, field = name.split(".")
        assert re.search(rf"def {field}\(" if record == "steps" else rf"\.{field}\b", SOURCE), name


def test_every_step_of_a_plan_has_a_switch():
    for plan in (*plans.PLANS.values(), *vertex_plans.PLANS.values()):
        for entry in (*plan.opening, *plan.search):
            for step in entry if isinstance(entry, tuple) else [entry]:
                assert getattr(Params().steps, step.__name__) is True


def test_the_records_are_frozen():
    with pytest.raises(AttributeError, match="frozen"):
        Params().annealing.drift = 0


def test_a_constant_changes_the_answer_and_the_default_does_not():
    def order(**param):
        return dsegcli.feedback_arc_set(GRAPH, method="anneal", effort="fast", **param).order

    assert order() == order(param={"annealing.drift": 0.2}) != order(param=["annealing.drift=0"])


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("reduce=off", "did you mean steps.reduce?"),
        ("annealing.drfit=0", "did you mean annealing.drift?"),
        ("steps.reduce", "NAME=VALUE"),
        ("steps.reduce=maybe", "on or off"),
        ("annealing.drift=nan", "from 0 to 0.5"),
        ("annealing.drift=-1", "from 0 to 0.5"),
        ("annealing.drift=", "from 0 to 0.5"),
        ("bpr.layers=2.5", "a whole number"),
    ],
)
def test_a_bad_setting_is_refused_in_words(setting, words):
    with pytest.raises(dsegcli.InputError, match=re.escape(words)):
        dsegcli.feedback_vertex_set(GRAPH, param=[setting])


def test_the_command_refuses_a_setting_before_it_reads():
    status, out, said = cli("fas", "no-such-file", "--param", "steps.reduce=2")
    assert (status, out, "on or off" in said) == (2, "", True)


@pytest.mark.parametrize("command", ["fas", "fvs", "segment", "params"])
def test_the_help_says_that_names_are_not_promised(command):
    assert "outside the promise of compatibility" in " ".join(cli(command, "--help")[1].split())
