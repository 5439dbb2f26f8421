from oasis.evaluation.timit_folding import folded


def test_timit_folds_from_61_labels_to_39():
    listed = "aa ae ah ao aw ax ax-h axr ay b bcl ch d dcl dh dx eh el em en eng epi er ey f g gcl h# hh hv ih ix iy "
    listed += "jh k kcl l m n ng nx ow oy p pau pcl q r s sh t tcl th uh uw ux v w y z zh"
    labels = listed.split()
    assert (len(labels), len(set(folded(labels))) + 1) == (61, 39)  # the one more is silence
    assert folded(["h#", "SH", "ix", "hv", "eh", "dcl", "jh", "axr", "q", "ao"]) == (
        "sh",
        "ih",
        "hh",
        "eh",
        "jh",
        "er",
        "aa",
    )
