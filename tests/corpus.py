"""Facts about the example policies beside the public schemas."""

from tests.oracle import validate

COUNTS = {
    # valid, allowed, denied, bypassed
    "jats-1.4/production.xac.yaml": (1388489, 16, 144, 46),
    "jats-1.4/proofreader.xac.yaml": (1388489, 10, 1388479, 0),
    "docbook-4.5/writer.xac.yaml": (1067697, 1067695, 2, 2),
    "docbook-4.5/translator.xac.yaml": (1067697, 595, 1067102, 0),
    "xhtml-1.0-strict/commenter.xac.yaml": (69035, 8, 753, 729),
    "dita-1.3/contributor.xac.yaml": (2382141, 4, 116, 116),
    "svg-1.1/designer.xac.yaml": (23606, 23595, 11, 11),
}
ROLES = {
    # A schema, its root, and what is denied under `default: allow`.
    "jats-1.4/JATS-journalpublishing1-4-mathml3.dtd": (
        "article",
        "{all: '*', under: journal-meta}",
    ),
    "dita-1.3/technicalContent/dtd/topic.dtd": ("topic", "{set: product, in: section}"),
    "xhtml-1.0-strict/xhtml1-strict.dtd": ("html", "{all: [table, tbody, tr]}"),
}
LEAKING = [name for name, counts in COUNTS.items() if counts[3]]


def write_role(corpus, schema, folder):
    """The policy for one of `ROLES`. It needs `--allow-path` for the corpus."""
    root, denied = ROLES[schema]
    path = folder / f"{root}.xac.yaml"
    head = f"xaclint: 1\nschema: {corpus / schema}\nroot: {root}\n"
    path.write_text(f"{head}default: allow\ndeny:\n  - {denied}\n")
    return path


def validator(permissions):
    """libxml2's verdict on a document's text, under a policy's DTD."""
    policy = permissions.policy
    folder = policy.source.path.parent
    catalogs = [folder / name.text for name in policy.catalogs]
    roots = [root.text for root in policy.roots] or None
    return validate.dtd_validator(folder / policy.schema.text, catalogs, roots)
