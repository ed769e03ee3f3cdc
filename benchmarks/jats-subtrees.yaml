# Twenty rules with paths, seven of them about a whole subtree. speed.py adds the format key.
schema: JATS-journalpublishing1-4-mathml3.dtd
root: article
default: deny
allow:
  - {all: "*", under: /article/body}
  - {all: "*", under: /article/back}
  - {all: "*", under: /article/floats-group}
  - {all: "*", under: article-meta/abstract}
  - {edit: article-meta/title-group/article-title}
  - {edit: kwd-group/kwd}
  - {insert: kwd, in: article-meta/kwd-group}
  - {delete: kwd, in: article-meta/kwd-group}
  - {edit: [contrib/name/surname, contrib/name/given-names]}
  - {edit: "contrib[@contrib-type='author']/email"}
  - {insert: aff, in: article-meta/contrib-group}
  - {set: corresp, in: contrib-group/contrib}
  - {edit: /article/front//author-notes//p}
deny:
  - {all: "*", under: journal-meta}
  - {all: "*", under: permissions}
  - {edit: "pub-id[@pub-id-type='doi']"}
  - {edit: ref/label}
  - {set: id, in: ref-list/ref}
  - {set: rid, in: "xref[@ref-type='bibr']"}
  - {edit: /article/body/sec/title}
