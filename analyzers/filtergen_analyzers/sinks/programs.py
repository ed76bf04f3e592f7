"""What each word of a command is, as far as that follows from the program's name.

| Role | The word is |
|---|---|
| program, launched | a program; one that another program starts |
| operand | the value of a launcher's option |
| script, shell script | what an interpreter or a shell runs, or an option before that |
| shell code | the word after a shell's `-c` |
| code | the value of an option that takes a command or a query |
| argument | data |
| lost | not followed |
"""

import re

_SHELLS = re.compile(r"(a|ba|da|k|z)?sh")
_INTERPRETERS = {
    re.compile(rf"({names})[\d.]*"): re.compile(options)
    for names, options in [
        ("python|pypy", "-[uBEIOs]*[mc]?"),
        ("g?sed", r"-[nErsuz]*[ef]?|-[nErsuz]*i[\w.~]*|--in-place"),
        ("[gmn]?awk", "-F.+|-f"),
        ("perl|ruby", "-[nlpaw]*e?"),
        ("php|lua|node|nodejs|Rscript|tclsh", "-e"),
    ]
}
"""Each with the options that take no word but the script."""
_CLIENTS = re.compile(r"psql|mysql|mariadb|mongo(sh)?|gdb")
_LAUNCHERS = re.compile(
    r"sudo|doas|env|nice|ionice|nohup|setsid|stdbuf|time|timeout|xargs|exec|command|builtin|busybox|chroot"
    r"|flock|taskset|strace|if|then|else|elif|while|until|do|!|\{"
)
_EVALUATORS = re.compile(
    r"eval|source|\.|trap|alias|ssh|su|runuser|watch|parallel|case|let|\[\[|at|batch|crontab|script|expect"
    r"|sqlite3|osascript|fish|t?csh|(cmd|pwsh|powershell)(\.exe)?"
    r"|tmux|screen|sg|rsh|autossh|sshpass|mosh|adb|ansible|vim?|ex|ed|emacs|hyperfine"
)
_RUNS_THE_REST = ("-exec", "-execdir", "-ok", "-okdir")
_CODE = re.compile(r"-[a-z]*[ceE]|-ex|--(command|eval|execute|expression)")
_CODE_ANYWHERE = re.compile(
    r"--(\w+-)*(command|cmd|exec|execute|eval|program|shell|rsh|editor|pager|entrypoint|pack|action)"
)
_CODE_OPTIONS = {
    "rsync": "-[a-zA-Z]*e|--rsync-path",
    "tar": "-[IF]",
    "git": "-c",
    "scp": "-[So]",
    "zip": "-TT",
}


def _options(name: str) -> re.Pattern[str] | None:
    return next((options for names, options in _INTERPRETERS.items() if names.fullmatch(name)), None)


def after(role: str, tool: str, word: str) -> tuple[str, str]:
    """The role of the next word. `tool` is a program named so far that takes code after some option."""
    name = word.rpartition("/")[2]
    if role in ("program", "launched", "operand"):
        takes = _options(name) or _CLIENTS.fullmatch(name) or name in _CODE_OPTIONS
        return _after_a_program(role, word), name if takes else ""
    if role == "shell script" and word.startswith(("-", "+")):
        return "shell code" if re.fullmatch(r"-[a-z]*c[a-z]*", word) else "lost" if "o" in word else role, ""
    if role == "script" and word.startswith("-"):
        options = _options(tool)
        return role if options and word != "-" and options.fullmatch(word) else "lost", tool
    if role == "shell code":
        return "lost", ""
    if role == "code":
        return "argument", tool
    if role == "script":
        return "argument", tool * bool(re.match("g?sed|perl|ruby", tool))
    if word in _RUNS_THE_REST:
        return "launched", ""
    if word == "exec":
        return "operand", ""
    if _SHELLS.fullmatch(tool) and re.fullmatch(r"-[a-z]*c[a-z]*", word):
        return "shell code", ""
    if takes_code(tool, word):
        return "script" if _options(tool) else "code", tool
    # Any program may start another, as `docker exec box sh -c` does.
    return "argument", name if _SHELLS.fullmatch(name) or _options(name) or _CLIENTS.fullmatch(name) else tool


def _after_a_program(role: str, word: str) -> str:
    name = word.rpartition("/")[2]
    if _EVALUATORS.fullmatch(name):
        return "lost"
    if _SHELLS.fullmatch(name) or _options(name):
        return "script" if _options(name) else "shell script"
    if role != "program" and word.startswith("-"):
        return "operand"
    if _CLIENTS.fullmatch(name):
        return "argument"
    passed = role == "operand" or (role == "launched" and word[:1] in "0123456789/" and "bin/" not in word)
    if passed or _LAUNCHERS.fullmatch(name):
        return "launched"
    return role if re.match(r"\w+=", word) else "argument"


def takes_code(tool: str, option: str) -> bool:
    own = _CODE_OPTIONS.get(tool, _CODE)
    return bool(_CODE_ANYWHERE.fullmatch(option) or (tool and re.fullmatch(own, option)))


def is_file(role: str, word: str) -> bool:
    """Whether the word may name a file that is run, and that is not sought on the search path."""
    if role in ("script", "shell script"):
        return re.fullmatch(r"[\w./][\w./-]*", word) is not None
    return role in ("program", "launched", "operand") and "/" in word


def runs_its_input(role: str, word: str) -> bool:
    """Whether, by this word, the command takes its standard input for code or for arguments."""
    name = word.rpartition("/")[2]
    if role in ("program", "launched", "operand"):
        return name == "xargs" or any(each.fullmatch(name) for each in (_SHELLS, _EVALUATORS, _CLIENTS))
    return (role == "script" and word in ("-", "/dev/stdin")) or bool(_SHELLS.fullmatch(name))
