"""Ways to judge a change in tests. They write into the current folder."""

from pathlib import Path

from tests.support import case, permissions_of, run, write
from xaclint.project.judging import Version, judge
from xaclint.report.changes import operation_text

XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"'
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'


class Role:
    """A policy, which is enforced here even if it leaks."""

    def __init__(self, path):
        self.permissions = permissions_of(path)

    def judge(self, old, new):
        return judge(self.permissions, _version("old.xml", old), _version("new.xml", new))

    def permits(self, old, new):
        return self.judge(old, new).permitted

    def steps(self, old, new):
        """The operations of a change that must be permitted."""
        judgement = self.judge(old, new)
        assert judgement.permitted, (judgement.faults, _refused(judgement))
        return list(map(operation_text, judgement.changes))

    def refusals(self, old, new):
        """The operations that are not permitted, in a change that must be refused."""
        judgement = self.judge(old, new)
        assert not judgement.permitted
        return _refused(judgement)

    def faults(self, old, new):
        return [f"{each.code} {each.message}" for each in self.judge(old, new).faults]


def _refused(judgement):
    return [operation_text(change) for change in judgement.changes if not change.permitted]


def _version(name, content):
    if content is None:
        return None
    return Version(Path(name), content if isinstance(content, bytes) else content.encode())


def dtd_role(dtd, rules):
    return Role(case(dtd, rules))


def xsd_role(body, rules, attributes=""):
    write("s.xsd", f"<xs:schema {XS} {attributes}>{body}</xs:schema>")
    return Role(write("p.xac.yaml", f"xaclint: 1\nschema: s.xsd\nroot: r\n{rules}"))


def enforce(old, new, *options):
    """The command, on the policy that was written last."""
    Path("old.xml").write_bytes(old.encode())
    Path("new.xml").write_bytes(new.encode())
    return run("enforce", "--policy", "p.xac.yaml", "old.xml", "new.xml", *options)
