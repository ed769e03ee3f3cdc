from tests.support import case, run, write


def compared(old_dtd, old_rules, new_dtd=None, new_rules=None):
    """The one policy of the JSON. What is not given for the new version is as in the old."""
    old = case(old_dtd, old_rules, "old")
    new = case(new_dtd or old_dtd, old_rules if new_rules is None else new_rules, "new")
    return _only_policy(old, new)


def compared_xsd(old_body, old_rules, new_body=None, new_rules=None):
    paths = []
    for folder, body, rules in (
        ("old", old_body, old_rules),
        ("new", new_body or old_body, new_rules or old_rules),
    ):
        start = '<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="t" targetNamespace="t">'
        write(f"{folder}/s.xsd", f"{start}{body}</schema>")
        paths.append(write(f"{folder}/p.xac.yaml", f"xaclint: 1\nschema: s.xsd\nroot: r\n{rules}"))
    return _only_policy(*paths)


def _only_policy(old, new):
    result = run("compare", old, new, "--format", "json")
    assert result.json["diagnostics"] == []
    (policy,) = result.json["policies"]
    assert result.code == (policy["verdict"] in ("wider", "incomparable"))
    return policy


def causes(policy):
    """Each as `+count cause: example`, with a `?` after a doubt."""
    return [
        f"{'+' if each['gained'] else '-'}{each['operations']} {each['cause']}"
        f"{'?' if each['doubt'] else ''}: {each['operation']}"
        for each in policy["examples"]
    ]
