"""The manual's one command leaves nothing of the project on the engine."""

from tests.engine.project import documented

LISTINGS = ("ps --all", "volume ls", "network ls", "images")


def test_everything_goes_even_of_profiles_that_are_not_active(project):
    project.enter("docker compose create ledger postgres cli")
    project.enter("docker compose run --detach --entrypoint sleep cli 600")
    assert all(project.owned(listing) for listing in LISTINGS)
    project.enter(documented("docker compose --profile"))
    assert [project.owned(listing) for listing in LISTINGS[:-1]] == [[], [], []]
    assert not project.enter(f"docker images --quiet '{project.name}*'")
