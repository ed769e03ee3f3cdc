# Twenty rules with paths, two of them about whole subtrees. speed.py adds the format key.
schema: JATS-journalpublishing1-4-mathml3.dtd
root: article
default: deny
allow:
  - {all: "*", under: [/article/body, /article/back, /article/floats-group, article-meta/abstract]}
  - {edit: article-meta/title-group/article-title}
  - {edit: article-meta/title-group/subtitle}
  - {edit: kwd-group/kwd}
  - {insert: kwd, in: article-meta/kwd-group}
  - {delete: kwd, in: article-meta/kwd-group}
  - {edit: [contrib/name/surname, contrib/name/given-names]}
  - {edit: "contrib[@contrib-type='author']/email"}
  - {insert: aff, in: article-meta/contrib-group}
  - {edit: contrib-group/aff}
  - {set: corresp, in: contrib-group/contrib}
  - {edit: author-notes/fn/p}
  - {edit: [history/date/day, history/date/month, history/date/year]}
deny:
  - {all: "*", under: [journal-meta, permissions]}
  - {edit: "pub-id[@pub-id-type='doi']"}
  - {edit: article-meta/article-id}
  - {edit: ref/label}
  - {set: id, in: ref-list/ref}
  - {set: rid, in: "xref[@ref-type='bibr']"}
  - {edit: /article/body/sec/title}
