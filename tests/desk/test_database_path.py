"""Commands that read only the files say so when the desk knows more."""

from typer.testing import CliRunner

from epiroute.cli import app
from epiroute.desk.database_path import default_database, unseen_at_desk
from tests.desk.clients import opened_desk
from tests.desk.county import FAR_FARM, register


def test_plan_and_verify_warn_of_the_desks_cases_until_the_files_have_them(county):
    def warnings():
        commands = (["plan", str(county)], ["verify", str(county.parent), str(county.with_name("plan"))])
        return [CliRunner().invoke(app, command).stderr for command in commands]

    with opened_desk(county) as operator:
        assert unseen_at_desk(county) == []
        operator.change("status", FAR_FARM, "", "infected")
        assert all(f"{FAR_FARM} marked infected" in stderr for stderr in warnings())
        county.with_name("farms.csv").write_text(register(F88={"status": "infected"}), encoding="utf-8")
        operator.load("scenario", "")
        assert not any("desk-edits" in stderr for stderr in warnings())
        operator.change("setting", "vets.rounds", 1, 2)
        operator.load("cases", "id\nF66\n")
        operator.record("F44", "2026-03-02T08:00")
        assert "1 edit; 1 call; the loaded file newer.csv." in unseen_at_desk(county)[0].message


def test_a_database_that_cannot_be_read_is_a_warning_too(county):
    assert unseen_at_desk(county) == []
    default_database(county).write_bytes(b"damaged" * 100)
    assert "cannot be read" in unseen_at_desk(county)[0].message
