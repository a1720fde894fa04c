"""Read what firmware meant, when it has built its JSON by joining strings.

It leaves out or doubles commas, values and brackets, forgets quotes, and does not escape text.
Nothing is guessed that could be a wrong figure: a value that the end has cut short is dropped.

It works in short steps, so it also reads sound JSON that is too long to be read in one go.
"""

import re
from collections.abc import Generator
from typing import Any

import orjson

TOKENS_AT_ONCE = 1500  # before other chargers have their turn
TOKEN_CHARACTERS = 20  # that a pattern gets through in the time of one token
WINDOW = 2**15  # in characters; no pattern looks further in one step
REREADS = 2  # times its length, after which nothing more is tried as sound JSON
LONGEST_NUMBER = 18  # in digits; a longer one stays text
# Nothing backtracks, so the time is linear.
TOKEN = re.compile(
    r"""[\s\x00\ufeff,]*+(?:(?P<mark>[][{}:])|(?P<quote>["'])|(?P<bare>[^][{}:,"\s\x00]++)|$)"""
)
# A quote ends text only where JSON could go on.
NEXT_KEY = r'"[\w.-]{1,64}+"\s*+:'
AFTER_COMMA = r"""\s*+(?:[]["'{},\x00]|[\w.-]{0,64}+"?\s*+(?::|$))"""
GOES_ON = re.compile(rf"""\s*+(?:[]}}:\x00]|,{AFTER_COMMA}|$|{NEXT_KEY})|\s++["{{[]""")
UNCLOSED = re.compile(rf",{NEXT_KEY}")  # text that lacks its last quote runs into the next key
TEXT = {quote: re.compile(rf"(?:[^{quote}\\]++|\\.)*+", re.DOTALL) for quote in "\"'"}
# An object with one more level of them inside, as a reading is. It is tried as sound JSON first.
_FLAT = r'[^"{}]++|"(?:[^"\\]++|\\.)*+"'
SMALL_OBJECT = re.compile(rf"\{{(?:{_FLAT}|\{{(?:{_FLAT})*+\}})*+\}}")
EMBEDDED = re.compile(r'[\w|]{0,20}+[{[]\s*+[{[]?"')  # JSON or OCMF in text, with bare quotes
EMBEDDED_PART = re.compile(r'[][{}]|"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
EMBEDDED_REST = re.compile(r'[^"{[]*+')
BARE_VALUE = re.compile(r'[^][{},"\x00]*+(?:,\d++(?=\s*+[,}]))?')  # with a decimal comma
NO_VALUE = re.compile(r"\s*+[,}\]]")
INTEGER = re.compile(rf"[-+]?\d{{1,{LONGEST_NUMBER}}}", re.ASCII)
DECIMAL = re.compile(r"-?(?:0|[1-9]\d{0,17})(?:\.\d{1,30})?(?:[eE][-+]?\d\d?)?", re.ASCII)
ESCAPE = re.compile(r'\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})|(\\\'?|["\x00-\x1f])')
WORDS = {"true": True, "false": False} | dict.fromkeys(
    ["null", "none", "nan", "-nan", "inf", "-inf"]
)
LONGEST_MENDED = 20_000  # of text whose escapes must be mended one by one
Reading = Generator[None, None, Any]


class TooMuchError(ValueError):
    """Its text names the limit."""


def read(text: str, max_depth: int, most_tokens: int) -> Generator[None, None, list[Any]]:
    """The values that follow each other in it. It yields whenever it has worked for a while."""
    reader = _Reader(text, max_depth, most_tokens)
    found: list[Any] = yield from reader.read()
    return found


class _Reader:
    """One pass, with a stack of the lists and objects that are open."""

    def __init__(self, text: str, max_depth: int, most_tokens: int) -> None:
        self._text = text
        self._at = 0
        self._max_depth = max_depth
        self._tokens = 0
        self._reread = 0  # characters that have been tried as sound JSON in vain
        self._yield_at = TOKENS_AT_ONCE
        self._most_tokens = most_tokens
        self._open: list[Any] = [[]]
        self._key: str | None = None  # of the object's member whose value comes next

    def read(self) -> Reading:
        while (token := TOKEN.match(self._text, self._at)) and token.lastgroup:
            self._at = token.end()
            if self._count():
                yield
            if mark := token["mark"]:
                if not (mark == "{" and self._take_sound_object()):
                    self._take_mark(mark)
            elif quote := token["quote"]:
                if (value := (yield from self._quoted(quote))) is not None:
                    self._take(value)
            else:
                self._take_bare(token)
        return self._open[0]

    def _count(self) -> bool:
        """Returns whether it is time to yield."""
        self._tokens += 1
        if self._tokens > self._most_tokens:
            raise TooMuchError("it is not JSON, and is too long to be mended")
        work = self._tokens + (self._at + self._reread) // TOKEN_CHARACTERS
        if due := work >= self._yield_at:
            self._yield_at = work + TOKENS_AT_ONCE
        return due

    def _take_sound_object(self) -> bool:
        start = self._at - 1
        if self._wants_key or self._reread > REREADS * len(self._text):
            return False
        if (found := SMALL_OBJECT.match(self._text, start, start + WINDOW)) is None:
            self._reread += min(WINDOW, len(self._text) - start)
            return False
        try:
            self._take(orjson.loads(found[0]))
        except orjson.JSONDecodeError:
            self._reread += len(found[0])
            return False
        self._at = found.end()
        return True

    @property
    def _wants_key(self) -> bool:
        return self._key is None and isinstance(self._open[-1], dict)

    def _take(self, value: object) -> None:
        if self._wants_key:
            self._key = str(value)
        elif self._key is None:
            self._open[-1].append(value)
        else:
            self._open[-1][self._key] = value
            self._key = None

    def _take_mark(self, mark: str) -> None:
        if mark == ":":
            if self._key is not None and NO_VALUE.match(self._text, self._at):
                self._take(None)
        elif mark in "[{":
            if self._wants_key:  # the object before it was never closed
                self._open.pop()
            if len(self._open) > self._max_depth:
                raise TooMuchError(f"it is nested more than {self._max_depth} deep")
            new: object = [] if mark == "[" else {}
            if not self._wants_key:
                self._take(new)
            self._open.append(new)
        else:
            self._close(list if mark == "]" else dict)

    def _close(self, kind: type) -> None:
        """With all that is still open inside it. A bracket that closes nothing is passed over."""
        for depth in range(len(self._open) - 1, 0, -1):
            if isinstance(self._open[depth], kind):
                del self._open[depth:]
                self._key = None
                return

    def _take_bare(self, token: re.Match[str]) -> None:
        word = token["bare"]
        if self._key is not None and (value := BARE_VALUE.match(self._text, token.start("bare"))):
            self._at = value.end()
            word = value[0].strip()
        if self._at == len(self._text):
            return
        if self._wants_key:
            self._take(word)
        elif INTEGER.fullmatch(word) and not (word[0] == "0" and len(word) > 1):
            self._take(int(word))
        elif DECIMAL.fullmatch(word):
            self._take(float(word))
        else:  # as text, which also keeps a tag's leading zeros
            self._take(WORDS.get(word[:5].lower(), word) if len(word) <= 5 else word)

    def _quoted(self, quote: str) -> Reading:
        """None if it never ends."""
        text = self._text
        start = self._at
        if self._key is not None and quote == '"' and EMBEDDED.match(text, start):
            yield from self._pass_embedded()
        while self._at < len(text) - (text[-1] != quote):
            self._at = end = _end_of(TEXT[quote], text, self._at)
            if text.startswith(quote, end):
                self._at += 1
                if self._key is None or GOES_ON.match(text, self._at):
                    return _unescaped(text[start:end])
                if end > start and UNCLOSED.match(text, end - 1):
                    self._at = end
                    return _unescaped(text[start : end - 1])
            if self._count():
                yield
        self._at = len(text)
        return None

    def _pass_embedded(self) -> Reading:
        """To the end of its last bracket."""
        depth = 0
        for part in EMBEDDED_PART.finditer(self._text, self._at, self._at + WINDOW):
            if self._count():
                yield
            depth += (part[0] in "[{") - (part[0] in "]}")
            if depth == 0:
                rest = _end_of(EMBEDDED_REST, self._text, part.end())
                if not self._text.startswith(("{", "["), rest):
                    self._at = part.end()
                    return


def _end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.match(text, start, start + WINDOW)
    return found.end() if found else start


def _unescaped(raw: str) -> str:
    if "\\" not in raw:
        return raw
    mended = ESCAPE.sub(_mend_escape, raw) if len(raw) <= LONGEST_MENDED else raw
    try:
        return str(orjson.loads(f'"{mended}"'))
    except orjson.JSONDecodeError:  # half a surrogate pair, say
        return raw


def _mend_escape(found: re.Match[str]) -> str:
    if not found[1]:
        return found[0]
    return "'" if found[1] == "\\'" else f"\\u{ord(found[1]):04x}"
