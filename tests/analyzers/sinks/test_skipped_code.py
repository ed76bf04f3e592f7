"""An exception that is allowed or caught ends a path, so one that would not arise must not hide a sink."""

import pytest


@pytest.mark.parametrize(
    "options", [{"hazards": ["command"]}, {"allow": ["Exception"]}, {"allow": ["ImportError", "TypeError"]}]
)
@pytest.mark.parametrize(
    "lines",
    [
        ["import absent_module", "tell(name)"],
        ["from absent_module import thing", "tell(name)"],
        ["try:", "    import absent_module", "    tell(name)", "finally:", "    print(1)"],
        ["try:", "    import needy", "    tell(name)", "finally:", "    print(1)"],
        ["os.stat('/srv')[6]", "tell(name)"],
        ["os.stat('/srv') < os.stat('/')", "tell(name)"],
        [
            "db = sqlite3.connect('a.db')",
            "db.row_factory = sqlite3.Row",
            "if row := db.execute('SELECT 1').fetchone():",
            "    hash(row)",
            "    tell(name)",
        ],
    ],
)
def test_an_allowed_exception_that_only_the_analysis_raises_hides_no_sink(derive, tmp_path, lines, options):
    (tmp_path / "needy.py").write_text("import absent_module\n")
    head = "import os, sqlite3\ndef tell(text):\n    os.system('echo ' + text)\ndef handle(name):"
    derived = derive("\n    ".join([head, *lines]), ["report"], **options)
    assert derived.result.verdict == "partial" or not derived.accepts("a;b")


def test_a_fallback_for_a_missing_module_is_a_listed_assumption(derive):
    source = """
        import os
        def handle(name):
            try:
                import absent_module
            except ImportError:
                return None
            os.system("echo " + name)
    """
    assert any("absent_module cannot be imported" in e for e in derive(source, ["a"]).result.assumptions)
    assert not derive(source, ["a"], trust=["absent_module"]).accepts("a;b")
