import io

from filtergen._progress import ProgressBar


class Terminal(io.StringIO):
    def isatty(self):
        return True


def drawn(stream, *times):
    with ProgressBar(stream, iter((0, *times)).__next__) as bar:
        for done in range(len(times)):
            bar("learning", done + 1, 2)
    return stream.getvalue()


def test_long_work_is_shown_and_then_erased():
    line = "learning [############............] 1/2"
    assert drawn(Terminal(), 1, 1.01) == f"\r{line}\r{' ' * len(line)}\r"


def test_short_work_is_not_shown():
    assert drawn(Terminal(), 0.1, 0.2) == ""


def test_nothing_is_written_to_a_pipe():
    assert drawn(io.StringIO(), 1, 2) == ""
