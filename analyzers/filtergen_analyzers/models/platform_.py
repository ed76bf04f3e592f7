"""What the platform says of itself."""

from filtergen_analyzers.models import support

__all__ = ["python_implementation", "python_version", "python_version_tuple", "system"]


def python_implementation() -> str:
    return support.IMPLEMENTATION[1]


def python_version_tuple() -> tuple[str, ...]:
    if support.VERSION[3] != "final":
        support.unmodelled("the version of a pre-release")
    return tuple([str(each) for each in support.VERSION[:3]])


def python_version() -> str:
    return ".".join(python_version_tuple())


def system() -> str:
    return support.SYSTEM
