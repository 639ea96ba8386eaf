"""What the ledger takes, relays and waits for."""

from fairdraw_common.api.websocket import Post
from fairdraw_common.chain.blocks import sign_entry
from tests.support.network import SHORT_ROUND, NetworkRun, until
from tests.support.seat import Seat, play_out, play_round, posters, receive, refusal_on, seated


def signed(seat, player, payload, previous=None):
    party, height = seat.party, seat.party.machine.height
    previous = previous or party.chain.head
    entry = sign_entry(seat.run.keys[player], party.terms, height, previous, player, payload)
    return Post(round=height, entry=entry)


def test_a_run_starts_when_all_have_joined(ledger, trio):
    run = NetworkRun(ledger, trio, samples=1)
    first = Seat(run, 0, 2)
    status = run.status
    assert (status.state, status.joined, status.waiting_for) == ("joining", ("p1", "p3"), ("p2",))
    second = Seat(run, 1)
    assert first.next_block() == second.next_block()
    assert (run.status.state, run.status.phase) == ("running", "commit")


def test_entries_are_relayed_at_once_to_those_who_ask(ledger, trio):
    run = NetworkRun(ledger, trio, samples=1)
    honest, rusher = Seat(run, 0), Seat(run, 1, 2, live=True)
    honest.next_block(), rusher.next_block()
    play_round(honest, rusher)
    honest.post()
    assert [receive(rusher.socket)] == honest.party.posts()
    assert run.status.waiting_for == ("p2", "p3")
    rusher.post()
    assert receive(honest.socket).type == "block"


def test_the_first_entry_stands(ledger, trio):
    run = NetworkRun(ledger, trio, samples=1)
    (seat,) = seated(run, (0, 1, 2))
    first, *others = seat.party.posts()
    for post in (first, signed(seat, 0, bytes(32)), *others):
        seat.send(post)
    assert seat.next_block().entries[0] == first.entry


def test_invalid_entries_are_refused_and_cost_the_honest_player_nothing(ledger, trio):
    run = NetworkRun(ledger, trio, samples=2, batch=1)
    honest, cheater = seated(run, (0,), (1, 2))
    old = cheater.party.posts()[0]
    play_round(honest, cheater), play_round(honest, cheater)
    good = cheater.party.posts()[0]
    forged = good.entry.model_copy(update={"signature": bytes(64)})
    attempts = [
        (Post(round=good.round, entry=forged), "not signed"),
        (Post(round=good.round, entry=old.entry), "not signed"),
        (signed(cheater, 1, bytes(32), previous=bytes(32)), "not signed"),
        (signed(cheater, 1, bytes(31)), "31 bytes where 32 were due"),
        (Post(round=good.round + 1, entry=good.entry), "has not begun"),
        (honest.party.posts()[0], "does not speak for player 0"),
    ]
    for post, reason in attempts:
        cheater.send(post)
        assert reason in refusal_on(cheater.socket).reason
        assert run.status.waiting_for == ("p1", "p2", "p3")
        cheater.connect()
    cheater.send(old)  # Merely late.
    play_out(honest, cheater)
    report = run.report()
    assert (report.status, report.violations, report.player("p1").absent) == ("complete", 0, 0)


def test_a_player_that_never_joins_is_recorded_and_waited_for_only_so_long(ledger, trio):
    options = {"join_timeout": SHORT_ROUND, "round_timeout": SHORT_ROUND, "patience": 1}
    run = NetworkRun(ledger, trio, samples=200, batch=1, **options)
    report = run.play(run.party(0, 1)).report()
    assert (report.status, report.violations) == ("complete", 0)
    assert (report.player("p3").absent, report.player("p3").epsilon) == (200, None)
    assert report.player("p1").epsilon < 0.3


def test_a_player_that_comes_back_is_waited_for_again(ledger, trio):
    run = NetworkRun(ledger, trio, samples=3, batch=1, round_timeout=SHORT_ROUND, patience=1)
    staying, leaving = seated(run, (0, 1), (2,))
    leaving.socket.close()
    assert posters(play_round(staying)) == [0, 1]
    play_round(staying)
    assert run.status.waiting_for == ("p1", "p2")
    leaving.connect()
    until(lambda: "p3" in run.status.waiting_for)
    leaving.next_block(), leaving.next_block()
    play_out(staying, leaving)
    assert run.report().player("p3").absent == 1


def test_a_new_connection_of_a_key_replaces_the_old_one(ledger, trio):
    run = NetworkRun(ledger, trio, samples=1)
    old = Seat(run, 0)
    new = Seat(run, 0)
    assert not refusal_on(old.socket).retry
    assert run.status.joined == ("p1",)
    new.socket.close()
    until(lambda: not run.status.joined)


def test_a_closed_run_is_replayed_and_paged(ledger, trio):
    run = NetworkRun(ledger, trio, samples=5, batch=1).play()
    lines = run.transcript.splitlines()[1:]
    path, start, blocks = f"{run.invitation.path}/blocks", 0, []
    while start is not None:
        page = ledger.get(path, start=start, limit=5).json()
        blocks, start = blocks + page["blocks"], page["next"]
    assert [block["height"] for block in blocks] == list(range(len(lines)))
    assert Seat(run, 0).next_block().encode() == lines[0]
