import hashlib

import pytest

from reliability_core.identifier.syntax import hash_of


def of(text, name="reliability_core/module.py"):
    return hash_of({name: text.encode()})


ALIKE = {
    "comment": ("x = 1", "# Why.\nx = 1  # so\n\n"),
    "docstrings": ("class A:\n def f(): return 1", '"""M."""\nclass A:\n "A."\n def f():\n  "F."\n  return 1'),
    "only a docstring": ("class A: pass", "class A: 'Why.'"),
    "layout": ("x = f(a, b) + 1", "x = (\n    f(\n        a,\n        b,\n    )\n    + 1\n)"),
    "literals": ("x = 'ab', 1000, 0.5", 'x = u"a" "b", 1_000, 5e-1'),
    "f-string": ("x = f'a{b:.{c}f}de'", "x = (f'a{b:.{c}f}' 'd' f'e')"),
    "line endings": ("x = '''a\nb'''\n", "\ufeffx = '''a\r\nb'''\r\n"),
    "imports": ("import a, b\nfrom c import d, e", "from c import e\nimport b\nfrom c import d\nimport a"),
    "annotations": (
        "def f(a, *b, c=1): return a",
        "from typing import Any\ndef f(a: Any, *b: T, c: T = 1) -> T: return a",
    ),
    "a kernel's annotations": ("@inlined\ndef f(a): return a", "@inlined\ndef f(a: int) -> int: return a"),
}
UNLIKE = {
    "number": ("x = 0.1", "x = 0.10000000000000002"),
    "kind of number": ("x = 1", "x = 1.0"),
    "zero": ("f(0)", "f(False)"),
    "text or number": ("x = '1'", "x = 1"),
    "text or name": ("x = 'y'", "x = y"),
    "hash in text": ("x = 'a # b'", "x = 'a # c'"),
    "text that is used": ("def f(): return '''a'''", "def f(): return '''b'''"),
    "operator": ("x = a < b", "x = a <= b"),
    "brackets": ("x = a + b + c", "x = a + (b + c)"),
    "tuple": ("x = (a)", "x = (a,)"),
    "slice": ("x = a[1:]", "x = a[:1]"),
    "indentation": ("if a:\n b()\n c()", "if a:\n b()\nc()"),
    "branch": ("if a: b()\nelse: pass", "if a: pass\nelse: b()"),
    "order": ("a()\nb()", "b()\na()"),
    "default": ("def f(a: int = 1): ...", "def f(a: int = 2): ..."),
    "whose default": ("def f(*, a=None, b): ...", "def f(*, a, b=None): ..."),
    "unpacking": ("x = {**a}", "x = {None: a}"),
    "format": ("x = f'{a:.1f}'", "x = f'{a:.2f}'"),
    "field": ("class A:\n x: int", "class A:\n x: float"),
    "field in a function": ("def f():\n class A:\n  x: int", "def f():\n class A:\n  x: float"),
    "read by a decorator": ("@validate_call\ndef f(a: int): ...", "@validate_call\ndef f(a: float): ..."),
    "origin": ("from math import floor", "from numpy import floor"),
    "alias": ("from typing import Any as T", "from typing import Never as T"),
    "shadowing": ("from a import x\nfrom b import x", "from b import x\nfrom a import x"),
    "star": ("from a import *\nfrom b import x", "from b import x\nfrom a import *"),
    "import after set-up": ("set_up()\nimport a", "import a\nset_up()"),
    "broken": ("x = (1", "x = (2"),
}


@pytest.mark.parametrize("change", ALIKE)
def test_how_code_is_written_does_not_count(change):
    assert of(ALIKE[change][0]) == of(ALIKE[change][1])


@pytest.mark.parametrize("change", UNLIKE)
def test_what_code_does_counts(change):
    assert of(UNLIKE[change][0]) != of(UNLIKE[change][1])


def test_a_flows_annotations_count_since_they_convert_its_arguments():
    assert of("def f(a: int): ...", "flows/irm.py") != of("def f(a: float): ...", "flows/irm.py")


def test_a_modules_place_counts():
    assert of("x = 1", "tasks/a.py") != of("x = 1", "tasks/b.py")


def test_nothing_is_hashed_that_depends_on_the_version_of_python():
    """3.12 added `type_params` to a function, and split f-strings anew. The emoji is unknown to 3.11."""
    width = "JoinedStr(values=[FormattedValue(value=Name(id='w'),conversion=-1)])"
    value = f"FormattedValue(value=Name(id='a'),conversion=-1,format_spec={width})"
    text = rf"JoinedStr(values=[Constant('\U0001fae8'),{value}])"
    outline = f"Module(body=[FunctionDef(name='f',args=arguments(),body=[Return(value={text})])])"
    expected = hashlib.sha256(ascii(("m.py", outline)).encode()).hexdigest()[:16]
    assert of("def f(): return f'\U0001fae8{a:{w}}'", "m.py") == expected
