"""One study, from its form to its report, in Chromium. The server is stopped once and killed once on the way."""

import re
import signal

import pytest

from tests.browser import browser  # noqa: F401
from tests.flows.serve.serving import CREDENTIALS, PASSWORD, USER
from tests.flows.study.small import ASSUMPTIONS, DECISIONS, write_study
from tests.infra.services import PATIENCE_SECONDS, wait_until

pytestmark = pytest.mark.slow

_STEP = "More *outages* <b>"
_HEADING, _, _FLAGGED_STEP = ASSUMPTIONS.partition("[[sensitivities]]")[0].split("[[changes]]")
_DECIDED = re.sub(r"\[decisions\.(preliminary|promotion)\][^[]*", "", DECISIONS)
STUDY = f"replications = 300\n{_HEADING}[[changes]]{_FLAGGED_STEP.replace('More outages', _STEP)}{_DECIDED}"


@pytest.fixture
def page(browser, serve):  # noqa: F811
    """Signed in. The test fails if the UI so much as tries to reach another host."""
    ui, strays = serve.addresses["ui"], []
    with browser.new_context(http_credentials={"username": USER, "password": PASSWORD}) as context:
        context.set_default_timeout(PATIENCE_SECONDS * 1000)
        context.on("request", lambda sent: sent.url.removeprefix("blob:").startswith(ui) or strays.append(sent.url))
        context.on("console", lambda said: "Content Security Policy" in said.text and strays.append(said.text))
        page = context.new_page()
        page.goto(ui)
        page.locator("input[type=password]").fill(CREDENTIALS)
        page.keyboard.press("Enter")
        page.get_by_role("link", name="Deployments").wait_for()
        yield page
    assert strays == []


def choose(page, serve, run_id, action):
    """Opens one of the dialogs in a run's menu."""
    page.goto(f"{serve.addresses['ui']}/v2/runs/flow-run/{run_id}")
    page.get_by_role("button", name="Open menu").click()
    page.get_by_role("menuitem", name=action).click()
    return page.get_by_role("dialog", name=action).or_(page.get_by_role("alertdialog"))


def confirm(page, dialog, action):
    with page.expect_response(re.compile(r"/(resume|set_state|create_flow_run)$")) as answer:
        dialog.get_by_role("button", name=action).click()
    document = answer.value.json()
    page.goto("about:blank")  # an open run page draws its graph all the time, with a whole core
    return document


def test_a_study_from_its_form_to_its_report(serve, page):
    write_study(serve.folder, STUDY)
    deployed = {one["id"]: one["entrypoint"] for one in serve.find("deployments")}
    assert {"flows.annual_study.annual_study", "flows.irm.irm", "flows.verify.verify"} < set(deployed.values())

    page.get_by_role("link", name="Deployments").click()
    page.get_by_role("link", name="Annual study", exact=True).click()
    page.get_by_role("button", name="Run", exact=True).click()
    page.get_by_role("menuitem", name="Custom run").click()
    study = page.get_by_role("textbox", name="Study")
    assert study.input_value() == "example:new-york-2026-study"
    study.fill("study.toml")
    page.get_by_label("Started by").fill("The operator")
    run_id = confirm(page, page, "Submit")["id"]

    # A stop in the middle of a stage leaves no process, and a run that can be retried.
    stages = {"parent_flow_run_id": {"any_": [run_id]}}
    serve.wait_for(run_id, "Running")
    wait_until(
        lambda: serve.find("flow_runs", flow_runs=stages | {"state": {"type": {"any_": ["RUNNING"]}}}), "a stage"
    )
    assert serve.flow_processes()
    assert serve.stop() == 0
    crashed = serve.start().run(run_id)
    assert (crashed["name"], crashed["state_name"]) == ("Annual study of study.toml", "Crashed")
    assert {stage["state_name"] for stage in serve.find("flow_runs", flow_runs=stages)} <= {"Crashed", "Completed"}
    confirm(page, choose(page, serve, run_id, "Retry"), "Retry")

    # At the gate it holds no process, and outlasts even a kill.
    suspended = serve.wait_for(run_id, "Suspended", after=crashed["state"])
    assert suspended["state_details"]["pause_timeout"] is None
    wait_until(lambda: not serve.flow_processes(), "the run's process to end")
    assert serve.stop(signal.SIGKILL) == -signal.SIGKILL
    assert serve.start().run(run_id)["state"] == suspended
    assert {one["id"]: one["entrypoint"] for one in serve.find("deployments")} == deployed

    form = choose(page, serve, run_id, "Resume")
    form.get_by_label("Who decided").fill("The subcommittee")
    form.get_by_label("Why").fill("Meeting 251")
    form.get_by_role("button", name="Select Decision").click()
    page.get_by_role("option", name="Approve").click()
    assert "A decision is needed on the preliminary base case" in form.inner_text()
    confirm(page, form, "Resume")
    suspended = serve.wait_for(run_id, "Suspended", after=suspended)

    form = choose(page, serve, run_id, "Resume")
    form.get_by_label(f"Explanation of {_STEP}").fill("The sign was mistaken.")
    assert re.search(rf"was not recorded\.\s+The step '{re.escape(_STEP)}' moved", form.inner_text())
    confirm(page, form, "Resume")  # with the rest of the earlier answer, which the form has kept
    serve.wait_for(run_id, "Completed", after=suspended)

    page.goto(f"{serve.addresses['ui']}/v2/runs/flow-run/{run_id}?tab=Artifacts")
    page.get_by_role("link", name="report-html").click()
    page.get_by_role("link", name="The report", exact=True).click()
    page.wait_for_url(f"{serve.addresses['reports']}/*/report.html")
    text = page.locator("body").inner_text()
    assert all(words in text for words in ("Three zones", "The subcommittee", "Meeting 251", "The sign was mistaken."))
    assert page.evaluate("origin") == "null"  # the sandbox keeps it from the UI's stored password
    assert serve.api.get(page.url.replace(".html", ".xlsx")).content.startswith(b"PK")
    assert PASSWORD not in serve.logs()
