"""The page against a ledger that cheats. It ends with proof or a warning, and never opens twice."""

import json

import pytest
from playwright.sync_api import expect

from fairdraw_common.chain.blocks import block_hash, sign_block
from fairdraw_common.chain.evidence import LedgerConvicted
from fairdraw_common.encoding import canonical
from tests.player.browser.person import PASSPHRASE, Person
from tests.player.browser.stage import ANY_PAGE, Stage
from tests.support.memory import verify
from tests.support.network import cli

CHEATED = "The ledger has cheated"


def other_commit_block(stage, commitment):
    """Block 1 again, with the victim's commitment and none of the others."""
    previous = block_hash(stage.terms, stage.block(0))
    return sign_block(stage.ledger_key, stage.terms, 1, "commit", previous, [commitment.entry])[0]


def proof_in(stage):
    """What the page's evidence proves. By now it has hung up, and sent nothing more."""
    evidence = stage.person.sees(CHEATED, "Accept no result").save("Save the proof")
    assert stage.caller.remaining_posts() == []
    with pytest.raises(LedgerConvicted) as conviction:
        verify([evidence.read_bytes()], run=stage.terms.run)
    return str(conviction.value)


def test_a_commit_block_rewritten_between_visits_gets_no_second_opening(stage, person):
    commitment, _ = stage.open()
    person.come_back()
    stage.welcome([*stage.lines[:2], other_commit_block(stage, commitment).encode()])
    assert "two different blocks at height 1" in proof_in(stage)

    # The proof outlives the visit, and the command line takes it.
    evidence = person.come_back().sees(CHEATED).save("Save the proof")
    verified = cli("verify", evidence, "--run", stage.terms.run.hex(), status=3)
    assert "The evidence is proof" in verified.stdout


def test_a_fork_is_proof(stage):
    commitment, _ = stage.open()
    previous = block_hash(stage.terms, other_commit_block(stage, commitment))
    stage.caller.send(sign_block(stage.ledger_key, stage.terms, 2, "open", previous, [])[0])
    assert "on top of another block 1" in proof_in(stage)


def test_an_entry_forged_in_the_persons_name_is_proof(stage):
    stage.join()
    stage.caller.send(stage.sign({0: stage.collect()[1].model_copy(update={"player": 0})}))
    assert "did not sign" in proof_in(stage)


def test_a_ledger_that_pretends_to_forget_gets_the_same_entries_again(stage, person):
    commitment = stage.join()
    stage.caller.socket.close()
    person.sees("The ledger cannot be reached", "be back by")
    assert stage.welcome().post() == commitment
    # Until the ledger says that it has the entry, the person is not sent away.
    person.sees("One moment", "Keep this page open")
    stage.close_round(commitment)
    opening = stage.caller.post()
    person.come_back()
    assert stage.welcome().post() == opening


def test_a_censored_commitment_is_never_opened_and_the_person_is_told(stage, person):
    stage.join()
    stage.close_round()
    person.sees("This draw goes on without you", "Come back by")
    stage.close_round()
    stage.close_round()
    stage.show(stage.report().model_dump_json())
    person.sees("The result", "Your number was not part of the draw", "do not pay")
    assert stage.caller.remaining_posts() == []

    # A receipt could pass for consent, so it takes more than a press.
    receipts = []

    def take(route):
        receipts.extend(filter(None, [route.request.post_data]))
        route.fulfill(headers=ANY_PAGE)

    person.page.route(f"{stage.invitation}/receipts", take)
    person.press("Sign that I was shown")
    consent = person.page.get_by_label("I accept these figures, although I was left out")
    expect(consent).to_be_focused()
    assert receipts == []
    consent.check()
    person.press("Sign that I was shown").sees("The result", "You have signed this result")
    assert len(receipts) == 1


def test_a_censored_opening_and_a_run_that_is_then_cut_short(stage, person):
    stage.open()
    stage.close_round()
    person.sees("You are out of the draw", "no more deadlines")
    stage.caller.send(stage.sign({}, "close"))
    person.sees("The run ended without a result", "The ledger ended the run")
    assert stage.caller.remaining_posts() == []


def test_a_redraw_names_who_withheld_and_takes_a_fresh_number(stage, person):
    _, opening = stage.open()
    block = stage.sign({0: opening.entry, 1: stage.collect()[1]})
    stage.publish(block)
    stage.caller.send(block)
    commitment = stage.take_post("You have committed")
    person.sees("You have committed", "p3\u2069 committed and did not open")
    stage.close_round(commitment)
    assert stage.caller.post().entry.payload[:32] != opening.entry.payload[:32]


def test_a_block_that_the_ledger_did_not_sign_stops_the_page_and_proves_nothing(stage, person):
    commitment = stage.join()
    block = stage.sign({0: commitment.entry})
    stage.caller.send(block.model_copy(update={"signature": stage.block(0).signature}))
    person.sees("The ledger sent something wrong", "block 1: the ledger's signature does not match")
    assert stage.caller.remaining_posts() == []
    person.press("Try again")
    assert stage.welcome().post() == commitment


def test_three_presses_of_try_again_make_one_attempt(stage, person):
    commitment = stage.join()
    stage.caller.send(stage.sign({}).model_copy(update={"signature": stage.block(0).signature}))
    person.sees("The ledger sent something wrong")
    sockets = []
    person.page.on("websocket", lambda socket: sockets.append(socket))
    again = person.page.get_by_role("button", name="Try again")
    again.evaluate("button => [1, 2, 3].forEach(() => button.click())")
    person.sees("One moment")
    assert stage.welcome().post() == commitment
    stage.close_round(commitment)
    stage.take_post("You have opened your commitment")
    assert len(sockets) == 1


RACE = """async ([passphrase, run, lines]) => {
    const names = ["storage/database", "storage/vault", "protocol/party"];
    const p = Object.assign({}, ...(await Promise.all(names.map((n) => import(`party/${n}.js`)))));
    const vault = await p.Vault.unlock(await p.Database.open(), passphrase);
    const resume = () => p.Party.resume(vault.key, vault.journal(run));
    const parties = await Promise.all(lines.map(resume));
    const attempt = (party, at) => party.receive(JSON.parse(lines[at])).then(() => party.post());
    const ends = await Promise.allSettled(parties.map(attempt));
    return ends.map(({ value, reason }) => value?.type ?? reason.message);
}"""


def test_attempts_that_race_on_one_journal_open_on_one_commit_block(stage, person):
    own, others = {0: stage.join().entry}, stage.collect()
    blocks = [stage.sign(own | some) for some in ({}, {1: others[1]}, others)]
    person.page.reload()
    lines = [block.encode().decode() for block in blocks]
    ends = person.page.evaluate(RACE, [PASSPHRASE, stage.terms.run.hex(), lines])
    assert sorted(ends) == ["entry", *["the ledger signed two different blocks at height 1"] * 2]


def test_a_second_tab_that_gets_past_the_lock_gives_no_second_opening(stage, person):
    commitment = stage.join()
    first, second = stage.caller, Person(person.page.context.new_page(), person.folder)
    second.page.add_init_script("navigator.locks.request = async (name, how, hold) => hold({})")
    second.page.goto(person.page.url)
    second.unlock().sees("One moment")
    assert stage.welcome().post() == commitment
    first.send(other_commit_block(stage, commitment))
    assert first.post().round == 2
    stage.close_round(commitment)
    second.sees("This browser could not keep your step")
    assert stage.caller.remaining_posts() == []


def test_other_terms_than_the_id_names_and_a_threshold_that_is_too_low(person):
    stage = Stage(person)
    header, needed = json.loads(stage.lines[0]), stage.terms.parameters.samples
    header["terms"]["parameters"]["samples"] -= 1
    for run, cause in (
        (stage.terms.run, "not the terms that your invitation names"),
        (bytes.fromhex(canonical.digest(header["terms"])), f"the promise needs {needed:,} samples"),
    ):
        with stage.served(json.dumps(header), run):
            person.paste(stage.invitation).sees("Do not join this run", cause)


def test_a_rerun_is_refused_unless_the_person_insists(stage, person):
    stage.join()
    with Stage(person, stage.line, nonce="11" * 32, label="Another fee").served() as rerun:
        person.paste(rerun.invitation).sees("You have been in this draw before")
        person.unfold("All parties have agreed to a second run").press("Show the terms")
        person.sees("You have been in this draw before")
        person.page.get_by_label("I know why").check()
        person.press("Show the terms").sees("Read the terms, then join", "Another fee")
        person.press("Not now").sees("Your runs", "Come back by")


def test_an_evaluator_that_shows_one_result_and_asks_to_sign_another(stage, person):
    stage.complete()
    report = stage.report().model_dump(mode="json")
    first, _, last = report["players"]
    first["name"], last["name"] = last["name"], first["name"]
    stage.show(json.dumps(report))
    person.sees("The evaluator's answer cannot be used", "not those that it asks you to sign")
    assert person.page.get_by_role("button", name="Sign that").count() == 0
    person.unfold("Use another evaluator")
    stage.show(stage.report().model_dump_json())
    person.sees("The result", "Guaranteed for all 3 players")
