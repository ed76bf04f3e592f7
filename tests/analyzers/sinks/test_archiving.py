"""Making archives, and other sinks that the mocks lack. Only names are tried on the real modules."""

import io
import zipfile

import pytest

HEAD = "import codecs, csv, datetime, fcntl, hashlib, os, pathlib, shutil, tarfile, zipfile\n"
HEAD += "def handle(name):\n    "
ZIP = "with zipfile.ZipFile('/out/a.zip', 'w', zipfile.ZIP_DEFLATED) as made:\n        "


@pytest.mark.parametrize(
    "line",
    [
        ZIP + "made.write('/srv/' + name)",
        ZIP + "[made.write(each) for each in pathlib.Path('/srv', name).rglob('*')]",
        "zipfile.ZipFile('/out/' + name, mode='w').close()",
        "with tarfile.open('/out/a.tgz', 'w:gz') as made:\n        made.add('/srv/' + name, name)",
        "tarfile.open('/out/' + name, 'w').close()",
        "shutil.make_archive('/out/' + name, 'zip', '/srv')",
        "shutil.make_archive('/out/a', 'gztar', '/srv/' + name)",
        "shutil.make_archive('/out/a', 'tar', '/srv', name)",
        "shutil.disk_usage('/srv/' + name).free",
        "codecs.open('/srv/' + name, 'w', 'utf-8').write(name)",
        "hashlib.file_digest(open('/srv/' + name, 'rb'), 'sha256').hexdigest()",
        "datetime.datetime.fromtimestamp(os.path.getctime('/srv/' + name)).isoformat()",
        "os.fstat(open('/srv/' + name).fileno()).st_size",
        "fcntl.flock(open('/srv/' + name, 'w'), fcntl.LOCK_EX)",
        "open('/srv/' + name).readline(80), open('/srv/' + name, 'rb').seek(0, os.SEEK_END)",
        "list(pathlib.Path('/srv').glob(name))",
        "list(pathlib.Path('/srv').rglob(name + '*'))",
    ],
)
def test_the_path_stays_in_its_folder(derive, line):
    derived = derive(HEAD + line, ["report"])
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts("a b/é") and not any(map(derived.accepts, ["../x/y", "a/../../x/y", "a\0"]))


@pytest.mark.parametrize("pattern", ["", ".", "/a", "a**", "**/**/a", "*/..", "[a"])
def test_a_pattern_that_pathlib_may_refuse_is_rejected(derive, pattern):
    derived = derive(HEAD + "list(pathlib.Path('/srv').glob(name))", ["*.txt"])
    assert derived.accepts("a/*.py") and not derived.accepts(pattern)


@pytest.mark.parametrize("adding", ["made.writestr(name, 'a')", "made.write({file!r}, name)"])
def test_an_accepted_name_goes_into_a_real_archive(derive, adding):
    adding = adding.format(file=__file__)
    derived = derive(HEAD + ZIP + adding, ["report"])
    names = ["", "/", "/.", "/a/..", "\0", "\ud800", "é" * 40_000, "a/", "../a", "é b"]
    assert derived.accepts(names[-1])
    for name in filter(derived.accepts, names):
        with zipfile.ZipFile(io.BytesIO(), "w", strict_timestamps=False) as made:
            eval(adding, {"made": made, "name": name})


def test_rows_that_are_dicts_go_to_a_file(derive):
    line = "with open('/out/a.csv', 'w') as file:\n        csv.DictWriter(file, ['a']).writerows(name)"
    derived = derive(HEAD + line, [[{"a": 1}]], kind="json")
    assert derived.result.verdict == "proved", derived.reasons
    assert derived.accepts([{}, {"a": "b"}]) and not derived.accepts([{"b": 1}])
