"""Soundness, and what is always reachable."""

import pickle

import pytest

import bvass

SOUND = "pl i (1)\ntr fork i -> a b\ntr join a b -> o"


def test_a_sound_net_has_a_certificate_of_that() -> None:
    net = bvass.parse(SOUND, format="tina")
    verdict = bvass.soundness(net)
    assert verdict
    assert (verdict.flaw, verdict.reason) == (None, "")
    claims = bvass.verify(net, verdict.certificate, require="sound").claims
    assert claims[0] == bvass.AlwaysReachable("net(o: 1)")


def test_an_unsound_net_says_why() -> None:
    net = bvass.parse(SOUND + "\ntr half i -> a", format="tina")
    verdict = bvass.soundness(net)
    assert not verdict
    assert (verdict.flaw, verdict.firing_sequence) == ("deadlock", ("half",))
    assert "`join` waits for a token in `b`" in verdict.reason
    assert pickle.loads(pickle.dumps(verdict)) == verdict
    with pytest.raises(bvass.RejectedError, match="line 1: sound"):
        bvass.verify(net, verdict.certificate, require="sound")

    dead = bvass.soundness(bvass.parse(SOUND + "\ntr never i a -> o", format="tina"))
    assert (dead.flaw, dead.dead_transitions) == ("dead-transitions", ("never",))


def test_a_final_marking_can_be_given() -> None:
    text = "pl i (1)\ntr file i -> done copy"
    with pytest.raises(ValueError, match="`done`, `copy`; give one with `final=`"):
        bvass.soundness(bvass.parse(text, format="tina"))
    with pytest.raises(ValueError, match="final: the net has no place `gone`"):
        bvass.parse(text, format="tina", final="gone")
    net = bvass.parse(text, format="tina", final="done: 1, copy: 1")
    assert bvass.soundness(pickle.loads(pickle.dumps(net)))


def test_a_final_place_that_is_an_id_and_a_name_gets_a_warning() -> None:
    places = "<place id='p0'><name><text>p1</text></name></place><place id='p1'/>"
    with pytest.warns(bvass.ModelWarning, match="`p1` is read as an id"):
        net = bvass.parse(f"<pnml><net>{places}</net></pnml>", format="pnml", final="p1")
    assert net.target == "net(p1: 1)"


def test_always_reachable_is_certified_both_ways() -> None:
    model = bvass.parse("-> p (0)\np -> p (1)\np -> p (-1)\np -> q (-3)")
    assert bvass.always_reachable(model, "q: true")
    answer = bvass.always_reachable(model, "p: x = 0")
    assert not answer
    assert answer.configuration is not None
    assert answer.configuration.state == "q"
    verified = bvass.verify(model, answer.certificate, require="not always-reachable p: x = 0")
    assert verified.claims == (bvass.NotAlwaysReachable("p: x = 0", answer.configuration),)


def test_the_newest_format_can_be_chosen() -> None:
    net = bvass.parse(SOUND, format="tina")
    version = slice(8, 12)
    assert bvass.query(net, "deadlock").certificate[version] == b"\3\0\0\0"
    assert bvass.query(net, "deadlock", newest_format=2).certificate[version] == b"\1\0\0\0"
    with pytest.raises(ValueError, match="from 1 to 3"):
        bvass.query(net, "deadlock", newest_format=4)
