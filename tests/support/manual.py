"""The examples of the README and the manual."""

import re

EXAMPLE = re.compile(
    r"(?P<excuse><!-- not run: [^\n]+ -->\s*)?"
    r"^```sql\n(?P<sql>.*?)^```\n"
    r"(?:\s*^```text\n(?P<output>.*?)^```$)?",
    re.MULTILINE | re.DOTALL,
)

PROGRAM = re.compile(
    r"^```(?P<language>python|js)\n(?P<code>.*?)^```\n(?:\s*^```text\n(?P<output>.*?)^```$)?",
    re.MULTILINE | re.DOTALL,
)


def runnable_examples(page):
    return [example for example in EXAMPLE.finditer(page.read_text()) if not example["excuse"]]


def significant_lines(text):
    return [line.rstrip() for line in text.splitlines() if line.strip()]
