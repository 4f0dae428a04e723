"""Messages as a page gives them. Its reader has neither the machine nor the command line that made it."""

import re
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path

from markupsafe import Markup, escape

from gcpsm.settings import Settings
from gcpsm.support.paths import as_unicode

_NAMES = [*(item.name.replace("_", "-") for item in fields(Settings)), "lower-is-better", "config", "preset"]
_FLAG = re.compile(rf"(?<![\w-])--((?:no-)?(?:{'|'.join(_NAMES)}))(?![\w-])")
_COMMAND = re.compile(r"(?<![\w-])--[a-z]|\bgcpsm (?:inspect|batch|convert|filter|compare)\b")
_VERBS = "add|check|choose|export|give|group by|leave|map|mend|name|rerun|say|search|see|settle|try|use"
_ADVICE = re.compile(rf"(?i)(?:(?:if|with|to|for) [^,]*, )?(?:or )?(?:{_VERBS})\b")
_ADVICE_AT_THE_END = re.compile(rf"(?:: |, or )(?:{_VERBS})\b.*--.*")
_ENGINES_FLAG = "(--"
_IN_WORDS = {
    "given with --decoys": "given as the decoy half",
    "--rescore": "rescoring",
    "--decoy-residue and": "a decoy residue and",
    "--group-by": "grouping by",
}
_FOLDERS = re.compile(r"""(?<![^\s'"(])(?:/|[A-Za-z]:[\\/]|\\\\)(?:[^\s'"/\\]+[/\\])+""")
_LONGEST_WORD = 24


def without_folders(text: str, paths: Iterable[str] = ()) -> str:
    """`paths` are those known to be the run's. Any other is only seen if it is absolute."""
    text = as_unicode(text)
    spellings = {as_unicode(spelling) for path in paths for spelling in (path, str(Path(path)))}
    for path in sorted((path for path in spellings if path in text), key=len, reverse=True):
        text = text.replace(path, Path(path).name)
    return _FOLDERS.sub("", text)


def for_a_reader(message: str, paths: Iterable[str] = ()) -> str:
    """What the message finds, without what it tells the user to type. It is empty if it finds nothing."""
    if " has no effect " in message and _FLAG.match(message):
        return ""
    first, *others = re.split(r"(?<=\.)\s+", without_folders(message, paths))
    if _COMMAND.search(message):
        others = [sentence for sentence in others if not (_ADVICE.match(sentence) or _ENGINES_FLAG in sentence)]
    return " ".join(map(_without_flags, [first, *others]))


def _without_flags(sentence: str) -> str:
    if not _FLAG.search(sentence):
        return sentence
    reworded = _ADVICE_AT_THE_END.sub(".", sentence)
    for flag, words in _IN_WORDS.items():
        reworded = reworded.replace(flag, words)
    reworded = _FLAG.sub(lambda flag: f"{flag[1].replace('-', ' ')} setting", reworded)
    return reworded[0].upper() + reworded[1:] if _FLAG.match(sentence) else reworded


def breakable(name: str) -> Markup:
    """A name that breaks only after a semicolon or a space, or if it is long, between its parts."""
    pieces = []
    for word in re.split(r"(?<=[; ])", name):
        pieces += re.split(r"(?<=[_.-])(?=[^\W\d_])", word) if len(word) > _LONGEST_WORD else [word]
    # A browser would break Gln->pyro-Glu at its hyphens.
    whole = Markup('<span class="whole">{}</span>')
    return Markup("<wbr>").join(whole.format(piece) if "-" in piece else escape(piece) for piece in pieces if piece)
