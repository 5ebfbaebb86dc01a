"""A user of the set-up who has only its controls."""

from epiroute import load_scenario
from epiroute.scenario import validate_settings
from epiroute.setup.draft import Draft, Edit
from epiroute.setup.recognition import with_recognised
from epiroute.setup.review import review
from epiroute.setup.road_map import prepare_map


class User:
    def __init__(self, folder, files, disease="classical-swine-fever"):
        self.folder = folder
        draft = Draft(disease=validate_settings({"disease": disease}).disease, date="2026-03-02")
        self.draft = with_recognised(draft, folder, files)

    @property
    def review(self):
        return review(self.draft, self.folder, prepare_map(self.draft.source("roads"), self.folder))[0]

    def remedies(self):
        return {
            remedy.label: (finding.source, remedy)
            for finding in self.review.findings
            for remedy in finding.remedies
        }

    def choose(self, label, *answers):
        """Take the remedy that starts so. Without answers, its suggestions stand."""
        offered = self.remedies()
        source, remedy = next(
            (each for text, each in offered.items() if text.startswith(label)), (None, None)
        )
        assert remedy, list(offered)
        answers = list(answers)
        edits = []
        for step in remedy.steps:
            value = answers.pop(0) if step.question and answers else step.value
            assert not step.question or (value and value in (step.choices or [value])), step
            edits.append(Edit(key=step.key, value=value))
        self.draft = self.draft.edited(source, edits)

    def scenario(self):
        """Return it as the command line reads it."""
        found = self.review
        assert found.ready, [finding.text for finding in found.findings]
        (self.folder / "scenario.toml").write_text(self.draft.toml(), encoding="utf-8")
        return load_scenario(self.folder)
