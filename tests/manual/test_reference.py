"""Every public name says in its docstring what it takes and gives, with an example that runs."""

import ast
import doctest
import inspect
import re
import shutil

import pytest

import metrocal as mc
from tests.support import EXAMPLES, ROOT, needs_pango

NAMES = [name for name in mc.__all__ if name != "__version__"]
REFERENCE = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")
MEMBERS = {
    name: members.split(", ")
    for name, members in re.findall(r"^::: metrocal\.(\w+)\n.*\n +members: \[(.*)\]", REFERENCE, re.M)
}


def is_a_function(thing):
    return inspect.isfunction(thing) or inspect.ismethod(thing)


def described(thing):
    """The names under Args or Attributes."""
    return set(re.findall(r"^    \*{0,2}(\w+): ", inspect.getdoc(thing), re.M))


def test_the_reference_and_the_type_checker_have_the_same_names():
    assert sorted(re.findall(r"^::: metrocal\.(\w+)", REFERENCE, re.M)) == NAMES
    tree = ast.parse(inspect.getsource(mc))
    (block,) = (node for node in tree.body if isinstance(node, ast.If))
    typed = {alias.asname: line.module for line in block.body for alias in line.names}
    assert sorted(typed) == NAMES
    assert all(getattr(mc, name).__module__.startswith(module) for name, module in typed.items())


@pytest.mark.parametrize("name", NAMES)
def test_each_argument_and_result_is_described(name):
    thing = getattr(mc, name)
    members = [getattr(thing, member) for member in MEMBERS.get(name, ())]
    for function in filter(is_a_function, [thing, *members]):
        signature = inspect.signature(function)
        arguments = signature.parameters.keys() - {"self"}
        assert described(function) == arguments, function
        gives_something = signature.return_annotation not in (None, "None")
        assert not arguments or ("Returns:" in function.__doc__) == gives_something, function


@needs_pango
def test_each_example_runs(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    runner, report = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS), []
    for name in NAMES:
        text = inspect.getdoc(getattr(mc, name))
        example = doctest.DocTestParser().get_doctest(text, {"mc": mc}, name, name, 0)
        assert example.examples, f"{name} has no example"
        runner.run(example, out=report.append)
    assert not report, "".join(report)
