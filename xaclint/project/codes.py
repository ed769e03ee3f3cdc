"""Every diagnostic code: the one source of `xaclint rule`, SARIF's help and docs/codes.md."""

from typing import NamedTuple

from xaclint.files.diagnostics import Severity


class Code(NamedTuple):
    name: str
    severity: Severity
    summary: str
    help: str
    """Markdown."""
    acceptable: bool = True
    """Whether a comment, baseline or setting may accept it. Not so when nothing was proved."""


_CODES = (
    Code(
        "reinsert-bypass",
        "error",
        "A child can be deleted and inserted again, changed.",
        """\
An inserted element may hold any valid content that no guard stops. So a role that can take an
element out and put one back can change what is in it, whatever the policy denies there.

```yaml
allow:
  - {delete: paper, in: track}
  - {insert: paper, in: track}
deny:
  - {set: fee, in: paper}   # delete the paper, insert a copy with another fee
```

Add a guard, or withdraw one step of the route. `xaclint repair` prints the patch.""",
    ),
    Code(
        "chain-bypass",
        "error",
        "Allowed steps on one element's children add up to a denied one.",
        """\
Inserts, deletes and replaces in the same parent can be combined.

```yaml
allow:
  - {replace: pending, with: reject, in: decision}
  - {replace: reject, with: accept, in: decision}
deny:
  - {replace: pending, with: accept, in: decision}   # go by way of reject
```

Withdraw one step of the chain, or allow the shortcut. `xaclint repair` prints the patch.""",
    ),
    Code(
        "cycle-bypass",
        "error",
        "A child can be replaced away and back, changed.",
        """\
A replacing element may hold any valid content. So a cycle of replaces lets a role change
everything in each child on the cycle.

```yaml
allow:
  - {replace: draft, with: final}
  - {replace: final, with: draft}
deny:
  - {edit: final}   # replace it with a draft, then with another final
```

Withdraw one replace of the cycle. `xaclint repair` prints the patch.""",
    ),
    Code(
        "relabel-bypass",
        "error",
        "An attribute that a rule tests can be changed, and changed back.",
        """\
A step is judged as the document stands before it. So a role that may set a tested attribute can
step out of a rule's reach, make the change, and step back.

```yaml
allow:
  - {edit: title}
  - {set: fee, in: paper}
deny:
  - edit: title
    under: paper[@fee='paid']   # remove the fee, edit the title, set the fee again
```

Withdraw the `set` where the test holds, so that a role can lock but not unlock. `xaclint repair`
prints the patch.""",
    ),
    Code(
        "possible-bypass",
        "error",
        "A bypass was neither proved nor refuted.",
        """\
Allowed steps would add up to a denied operation if a valid document lay between each two of
them. xaclint found no such documents, and no proof that there are none. A guess is never reported
as a pass, so this is an error. The diagnostic names the content model that stopped the analysis.

`xaclint repair` closes these routes too. If you know the route to be impossible, accept it with
`# xaclint: ignore[possible-bypass]` and your reason.""",
    ),
    Code(
        "carries-denied",
        "warning",
        "An allowed step moves a subtree that holds something protected.",
        """\
A role that may insert a `p` may insert one that already holds a `script`, even where
`insert script` is denied. Likewise, deleting a section takes along children that may not be
deleted on their own. Neither gives the same document as a denied step, so neither is a bypass.

If that matters, add the guard that the diagnostic gives, or withdraw the step. A rule that a
repair has added is only a means to uphold another, and never gets this warning.""",
    ),
    Code(
        "policy-syntax",
        "error",
        "A policy is not valid YAML, or not in the policy format.",
        "The message names the key or value at fault. A policy with this error is not analysed.",
        acceptable=False,
    ),
    Code(
        "unknown-name",
        "error",
        "A policy names an element, an attribute or a value that its schema lacks.",
        """\
A misspelt name in a deny rule would protect nothing. Names are case-sensitive, and include their
prefix (`mml:math`). A `root` must also be an element that can be a document's root.""",
        acceptable=False,
    ),
    Code(
        "undeclared-name",
        "warning",
        "A name or a rule may be a slip, although a wildcard of the XSD admits it.",
        """\
Where a `lax` or `skip` wildcard or `anyType` admits any name, a misspelt name is no error. So this
warns of an undeclared name that is close to one declared in the same place, and of a rule with
declared names that matches nothing but undeclared content.

If you mean it, accept it with `# xaclint: ignore[undeclared-name]` and your reason.""",
    ),
    Code(
        "empty-rule",
        "error",
        "A rule, or a name or path in it, matches no valid operation.",
        """\
An operation is valid when the document is valid both before and after it. A required child can
never be deleted, and a fixed attribute never set. The message gives the reason, and points at the
declaration. Remove the rule or the name.""",
        acceptable=False,
    ),
    Code(
        "conflicting-rules",
        "error",
        "One operation is spelled out as both allowed and denied.",
        """\
`deny` wins over a broader `allow`. But when both sides name the very same operation, by the same
path, with no glob and no field left out, one of them is a mistake. Remove it.""",
        acceptable=False,
    ),
    Code(
        "unstable-guard",
        "error",
        "A guard tests an ancestor's attribute that the role can set.",
        """\
One `set` would then move all that is below the ancestor into the guard's reach, or out of it, and
"consistent" could not be proved. Deny that `set` on every element of the ancestor's name. Or guard
the ancestor itself: a test in the last step of `add` or `remove` is always stable.""",
        acceptable=False,
    ),
    Code(
        "blocked-allow",
        "warning",
        "An allow rule permits nothing, because guards stop all its steps.",
        """\
If every `paper` must hold a `decision`, then `{remove: decision}` stops every `delete paper`.
Remove the rule, or guard only some alternatives, such as `accept` and `reject`.""",
    ),
    Code(
        "overridden-allow",
        "warning",
        "An allow rule grants nothing, because deny rules cover all of it.",
        "Remove the rule, or narrow the deny rules with `except`.",
    ),
    Code(
        "duplicate-rule",
        "warning",
        "A rule matches the same operations as an earlier one.",
        "Remove one of the two.",
    ),
    Code(
        "unused-except",
        "warning",
        "An `except` takes nothing out of its rule.",
        "It matches none of its rule's operations, or only those that an earlier `except` took.",
    ),
    Code(
        "unused-ignore",
        "warning",
        "An ignore comment accepts nothing.",
        """\
No finding with that code is reported at that rule. Remove the comment, so that it cannot hide a
later one. A comment belongs on the rule that the diagnostic points at, or just above it.""",
    ),
    Code(
        "schema-syntax",
        "error",
        "A schema is not well-formed, or not a valid DTD or XSD.",
        "Its policies are not analysed. For a schema that only a scan found, this is a warning.",
        acceptable=False,
    ),
    Code(
        "unresolved-reference",
        "error",
        "A module, import, include or entity cannot be found.",
        """\
Reading on without it would give a smaller schema, and could hide a bypass. Nothing is ever
fetched: keep a copy in the project, and map the public id or URL to it in a `catalog.xml`.""",
        acceptable=False,
    ),
    Code(
        "invalid-catalog",
        "error",
        "An XML catalog cannot be used.",
        "The file is not well-formed, is no OASIS catalog, or has an incomplete entry.",
        acceptable=False,
    ),
    Code(
        "undeclared-child",
        "warning",
        "A content model names an element that is not declared.",
        "No valid document holds that child, so the analysis leaves it out. Check its spelling.",
    ),
    Code(
        "no-finite-instance",
        "warning",
        "An element can never be valid.",
        """\
Each way to fill it needs an undeclared child, or nests without end. The analysis leaves it out,
along with whatever can occur only inside it.""",
    ),
    Code(
        "non-deterministic",
        "warning",
        "A content model is not deterministic.",
        """\
In `((a, b) | (a, c))` an `a` can match two places, which XML forbids. xaclint analyses such a
model exactly, but validators may refuse or misread it. Write `(a, (b | c))`.""",
    ),
    Code(
        "not-modelled",
        "warning",
        "An XSD uses a feature that the analysis does not cover.",
        """\
The verdict holds for the documents and routes that do not rely on it. The message says what was
left out. The summary then reads "consistent, apart from" that, and JSON lists it in the policy's
`assumptions`.""",
    ),
    Code(
        "unreadable-file",
        "error",
        "A file is missing, is no regular file, or cannot be decoded.",
        """\
Files are read as UTF-8 unless a byte-order mark, an XML declaration or a policy's `# coding:`
comment says otherwise.""",
        acceptable=False,
    ),
    Code(
        "git-failed",
        "error",
        "git cannot give a file of the commit or index that is checked.",
        """\
The file is in a submodule whose recorded commit is not in this clone, in Git LFS, or left out of a
partial clone. Nothing is ever fetched: bring it in with git, and run the check again.""",
        acceptable=False,
    ),
    Code(
        "uncertain-scan",
        "warning",
        "A scan could not see all that git holds.",
        """\
A policy is outside a sparse checkout, or a submodule's recorded commit is not in this clone, and so
is not checked. Or git could not say whether an ignored policy is tracked, and so it is checked.
In a container, git refuses a checkout that another user owns until `safe.directory` names it.""",
    ),
    Code(
        "different-schemas",
        "warning",
        "Two policies govern one file, and name different schemas.",
        """\
The `documents` of both can match one file, so each role is proved consistent for another idea of
what that file may hold. Name one schema in both, or narrow the patterns.""",
    ),
    Code(
        "uncombinable-roles",
        "error",
        "One member holds two policies for one file, and they name different schemas.",
        """\
Whoever holds several roles for a file holds their rules together, and that needs one schema. So
nothing is proved for this member, and `xaclint enforce` permits them no change to such a file.
Name one schema in both policies, or narrow their `documents` or `members`.""",
        acceptable=False,
    ),
    Code(
        "denied-change",
        "error",
        "A change to a document is not permitted.",
        """\
`xaclint enforce` found no permitted steps that lead from the old document to the new one. It shows
the closest reading of the change: each step that a rule denies, that no rule allows, or that a
guard stops. Some changes no rule can grant, such as one to the DOCTYPE or one that makes a valid
document invalid. In a repository, a change is also refused to a file that the member's `documents`
and `other-files` do not cover, or that rules are read from. Undo the change, or have someone make
it whose role permits it.""",
        acceptable=False,
    ),
    Code(
        "already-invalid",
        "warning",
        "A changed document was invalid before the change.",
        """\
Where the old document is invalid, `xaclint enforce` judges each step by the rules alone. The proof
that accepted changes cannot add up to a denied one holds only for valid documents.""",
        acceptable=False,
    ),
    Code(
        "outside-project",
        "error",
        "A path leads out of the project.",
        """\
xaclint quotes source lines in public logs, so a repository's files cannot make it read anything
outside that repository. If you trust the file, name it with `--allow-path`, or in a catalog of
your own (`--catalog`, `XML_CATALOG_FILES`).""",
        acceptable=False,
    ),
    Code(
        "limit-exceeded",
        "error",
        "An input is larger or deeper than xaclint accepts.",
        "The message names the limit. Each is far above what JATS, DocBook and DITA need.",
        acceptable=False,
    ),
    Code(
        "invalid-settings",
        "error",
        "A settings or baseline file cannot be used.",
        "Nothing is checked, and the exit code is 2.",
        acceptable=False,
    ),
    Code(
        "unrepairable",
        "error",
        "No patch can be given.",
        """\
Rules marked `keep: true` form a route on their own, the patch failed the check that every patch
gets, or a diff cannot carry the file's encoding. The message says which.""",
        acceptable=False,
    ),
    Code(
        "write-failed",
        "error",
        "A repaired policy could not be written.",
        "The file changed after it was read, or cannot be replaced. The original is left whole.",
        acceptable=False,
    ),
)
CODES = {code.name: code for code in _CODES}


def document(code: Code) -> str:
    """A code's documentation, as Markdown."""
    return f"## {code.name}\n\n{code.severity.capitalize()}. {code.summary}\n\n{code.help}\n"
