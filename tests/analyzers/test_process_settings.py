"""Targets that change a setting of the process. Each real one runs in a process of its own."""

import subprocess
import sys

import pytest

import filtergen

DECIMAL = "import decimal\nfrom decimal import Decimal, getcontext\n"
CENTS = "Decimal(text).quantize(Decimal('0.01'))"
VENDOR = "import os, sys\nsys.path.{}os.path.join(os.path.dirname(__file__), 'vendor'))\n"
OPTIONAL = "try: import speedups\nexcept ImportError: speedups = None"
SEEN = "if text[1:] and {}: 1 // 0"
FOLLOWED = {
    "precision": (DECIMAL + "getcontext().prec = 3", CENTS, "12345"),
    "by a function": (DECIMAL + "def setup(context): context.prec = 3\nsetup(getcontext())", CENTS, "12345"),
    "more digits": (
        DECIMAL + "getcontext().prec = 50",
        "1 // (Decimal(text) + 1 != 10**40 + 1)",
        str(10**40),
    ),
    "rounding": (DECIMAL + "getcontext().rounding = decimal.ROUND_DOWN", f"1 / {CENTS}", "0.009"),
    "a format": (DECIMAL + "getcontext().rounding = 'ROUND_DOWN'", "1 // int(f'{Decimal(text):.0f}')", "0.9"),
    "a sum": (DECIMAL + "getcontext().prec = 2", "1 / (sum([Decimal(text), 1]) - 100)", "101"),
    "a constant": (DECIMAL + "getcontext().prec = 2\nN = Decimal(1) / 3", "1 / (Decimal(text) - N)", "0.33"),
    "a warning": (
        "import warnings\nwarnings.filterwarnings('error', 'long')",
        "if text[1:]: warnings.warn('long')",
        "11",
    ),
    "a variable": ("import os\nos.environ.update(MODE_='')", SEEN.format("'MODE_' in os.environ"), "11"),
}
UNMODELLED = {
    "traps": (DECIMAL + "getcontext().traps[decimal.Inexact] = True", "1 / Decimal(text)", "3"),
    "a new context": (DECIMAL + "decimal.setcontext(decimal.Context(prec=3))", CENTS, "12345"),
    "in the entry": (DECIMAL, f"decimal.setcontext(decimal.Context(prec=3)); {CENTS}", "12345"),
    "not followed": (DECIMAL + "import os\nif os.getpid(): getcontext().prec = 3", CENTS, "12345"),
    "digits": ("import sys\nsys.set_int_max_str_digits(640)", "int(text)", "1" * 700),
    "recursion": ("import sys\nsys.setrecursionlimit(60)\nf = lambda s: s and f(s[1:])", "f(text)", "1" * 99),
    "a default": ("import os\nos.environ.setdefault('MODE_', '1')", SEEN.format("os.getenv('MODE_')"), "11"),
    "the zone": (
        "import os, time\nos.environ['TZ'] = 'AAA-5'\ntime.tzset()",
        "1 // (time.localtime(int(text) - 1)[3] - 6)",
        "3601",
    ),
    "an encoder": (
        "import json\njson.JSONEncoder.item_separator = '!'",
        "1 // ('!' not in json.dumps(list(text)))",
        "11",
    ),
    "a stand-in": (
        "import collections\ncollections.Counter.update = lambda self, items: 1 // (len(items) - 2)",
        "collections.Counter(text)",
        "11",
    ),
    "a module that is shadowed": (VENDOR.format("insert(0, ") + "import colorsys", "colorsys.f(text)", "11"),
    "a module that is added": (VENDOR.format("append(") + OPTIONAL, "speedups and speedups.f(text)", "11"),
}


@pytest.fixture
def analysed(tmp_path):
    def run(top, line, harmful=None, **options):
        (tmp_path / "vendor").mkdir(exist_ok=True)
        for name in ("colorsys", "speedups"):
            (tmp_path / "vendor" / f"{name}.py").write_text("def f(text): 1 // (len(text) - 2)")
        (tmp_path / "target.py").write_text(f"{top}\ndef handle(text):\n    {line}\n")
        if harmful:
            script = f"import target; target.handle('1'); print('benign'); target.handle({harmful!r})"
            ended = subprocess.run([sys.executable, "-Bc", script], cwd=tmp_path, capture_output=True)
            assert ended.stdout.strip() == b"benign" and ended.returncode
        result, names = filtergen.analyze(tmp_path / "target.py", ["1"], entry="handle", **options), {}
        exec(result.source, names)
        return result, names["accepts"]

    return run


@pytest.mark.parametrize(("top", "line", "harmful"), FOLLOWED.values(), ids=FOLLOWED)
def test_harm_that_a_setting_causes_is_rejected(analysed, top, line, harmful):
    result, accepts = analysed(top, line, harmful)
    assert result.verdict == "proved" and accepts("1") and not accepts(harmful)


@pytest.mark.parametrize(("top", "line", "harmful"), UNMODELLED.values(), ids=UNMODELLED)
def test_a_setting_with_no_model_is_no_proof(analysed, top, line, harmful):
    result, accepts = analysed(top, line, harmful)
    assert result.verdict == "partial" or not accepts(harmful)


@pytest.mark.parametrize(
    "top",
    [
        DECIMAL + "decimal.setcontext(decimal.BasicContext)",
        "import sys\nsys.setrecursionlimit(10_000)",
        "import codecs\ncodecs.register_error('own', len)",
        "import logging\nlogging.Logger.trace = logging.Logger.debug = len",
        VENDOR.format("append(") + "import colorsys",
    ],
)
def test_a_setting_that_is_not_used_costs_no_proof(analysed, top):
    assert analysed(top, "int(text)")[0].verdict == "proved"


def test_a_setting_can_be_trusted(analysed):
    name = "sys.set_int_max_str_digits"
    result, _ = analysed(f"import sys\n{name}(0)", "int(text)", trust=[name])
    assert result.verdict == "proved" and any(name in each for each in result.assumptions)


@pytest.mark.parametrize(
    "call",
    [
        "os.killpg(0, 9)",
        "os.fork()",
        "os.execlp('ls', 'ls')",
        "posix._exit(1)",
        "_thread.interrupt_main()",
        "sys.stdin.buffer.readline()",
        "sys.stdout.close()",
        "threading.Event().wait()",
        "select.select((), (), ())",
    ],
)
def test_a_call_that_ends_or_stalls_the_process_is_not_assumed_to_return(derive, call):
    head = "import _thread, os, posix, select, sys, threading\ndef handle(text):\n"
    derived = derive(f"{head}    if text == 'stop':\n        {call}", ["go"])
    assert derived.accepts("other") and not derived.accepts("stop")
