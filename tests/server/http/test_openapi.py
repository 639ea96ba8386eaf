"""Both services keep to their own OpenAPI schema, whatever they are sent."""

import subprocess
import sys

import jsonschema_rs
import pytest

from tests.support.network import NetworkRun

CHECKS = "not_a_server_error,status_code_conformance,response_schema_conformance"


@pytest.fixture(params=["ledger", "evaluator"])
def service(request):
    return request.getfixturevalue(request.param)


def test_fuzzing_from_the_schema(service, ledger, trio, tmp_path):
    run = NetworkRun(ledger, trio, samples=3).play().terms.run.hex()
    # Without a real id, every request would end at "not found".
    (tmp_path / "schemathesis.toml").write_text(f'[parameters]\n"path.id" = "{run}"\n')
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json"]
    command += ["--seed", "1", "--max-examples", "15", "--phases", "examples,fuzzing"]
    command += ["--checks", CHECKS, "--header", f"Authorization: Bearer {ledger.token}"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "passed" in done.stdout
    assert "Traceback" not in service.log.read_text()


def test_every_json_answer_is_typed_and_has_a_valid_example(service):
    schema = service.get("/openapi.json").json()
    references = {
        answer["content"]["application/json"]["schema"]["$ref"]
        for methods in schema["paths"].values()
        for route in methods.values()
        for answer in route["responses"].values()
        if "application/json" in answer.get("content", ())
    }
    assert len(references) > 5
    for path in (path for path in schema["paths"] if "{id}" in path):
        for route in schema["paths"][path].values():
            assert list(route["responses"]["404"]["content"]) == ["application/json"]
    for reference in references:
        (example,) = schema["components"]["schemas"][reference.rpartition("/")[2]]["examples"]
        jsonschema_rs.validate({"$ref": reference, "components": schema["components"]}, example)


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [("GET", "/nowhere", 404), ("DELETE", "/v1/runs", 405), ("GET", "/v1/runs?limit=NaN", 422)],
)
def test_errors_have_one_shape(service, method, path, status):
    answer = service.request(method, path)
    assert (answer.status_code, list(answer.json()["error"])) == (status, ["code", "message"])


def test_health_and_metrics(service):
    assert service.get("/healthz").json() == {"status": "ok"}
    assert "# TYPE fairdraw_" in service.get("/metrics").text
