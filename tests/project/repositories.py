"""A small repository of releases, in which `bot` may edit versions."""

from tests.support import git, leaves, run, write

DTD = "<!ELEMENT list (item*)><!ELEMENT item (name, version)>" + leaves("name", "version")
DOCUMENT = "<list>\n<item><name>a</name>\n<version>1</version></item>\n</list>\n"
BUMPED = DOCUMENT.replace(">1<", ">2<")
RENAMED = DOCUMENT.replace(">a<", ">b<")


def role(name, rules, members="bot", documents="'*.xml'", schema="s.dtd"):
    head = f"xaclint: 1\nschema: {schema}\nroot: list\ndocuments: {documents}\nmembers: {members}\n"
    return write(f"{name}.xac.yaml", head + rules + "\n")


def commit():
    git("add", "-A")
    git("commit", "--allow-empty", "-m", "change")
    return git("rev-parse", "HEAD").stdout.strip()


def start(rules="allow: [{edit: version}]", **files):
    git("init", "-b", "main")
    write("s.dtd", DTD)
    write("list.xml", DOCUMENT)
    role("bot", rules)
    for name, text in files.items():
        write(name, text)
    return commit()


def enforce(*arguments, member="bot"):
    return run("enforce", "--as", member, "--format", "json", *arguments)


def refusals(*arguments, member="bot"):
    """The errors' messages, once the exit code and `permitted` are seen to agree with them."""
    result = enforce(*arguments, member=member)
    found = [each["message"] for each in result.json["diagnostics"] if each["severity"] == "error"]
    assert (result.code, result.json["permitted"]) == ((1, False) if found else (0, True))
    return found
