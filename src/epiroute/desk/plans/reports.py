"""The situation report for the desk's time."""

import datetime
import threading
from typing import Literal

from pydantic import BaseModel, Field

from epiroute.desk.outbreak.state import State
from epiroute.desk.plans.archive import Archive
from epiroute.export.download import Download
from epiroute.network.prepare import load_network
from epiroute.text import Locale, current_locale, use_locale
from epiroute.tracing.report.making import make_report
from epiroute.tracing.report.model import Report
from epiroute.transports.commitments.sequence import is_same_region

ReportFormat = Literal["pdf", "html"]
_MEDIA_TYPES = {"pdf": "application/pdf", "html": "text/html"}


class ReportPage(BaseModel):
    html: str = Field(description="One element with no script. Its styles are in /static/map/report.css.")


class Reports:
    """All who look at the same moment share one report, and one drawing of its map for each language."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._turn = threading.RLock()
        self._key: object = None
        self._report: Report | None = None
        self._maps: dict[Locale, bytes] = {}

    def report(self, state: State, now: datetime.datetime) -> Report:
        with self._turn:
            latest = self._archive.latest()
            now = max(now, latest.starts) if latest else now  # A plan may have been stored meanwhile.
            if self._report is None or self._key != (state, latest, now):
                plan = self._archive.get(latest.number).plan if latest else None
                if plan and not is_same_region(state.scenario, plan):
                    plan = None
                self._report = make_report(state.scenario, plan=plan, now=now)
                self._maps = {}
                self._key = (state, latest, now)
            return self._report

    def page(self, state: State, now: datetime.datetime) -> ReportPage:
        from epiroute.export.report.page import report_body

        return ReportPage(html=report_body(*self._with_map(state, now)))

    def download(self, state: State, now: datetime.datetime, format: ReportFormat) -> Download:
        from epiroute.export.report.page import report_page
        from epiroute.export.report.pdf import report_pdf

        report, map_png = self._with_map(state, now)
        if format == "pdf":
            content = report_pdf(report, map_png, state.scenario.settings.paper)
        else:
            content = report_page(report, map_png).encode()
        return Download(f"report-{report.date}.{format}", _MEDIA_TYPES[format], content)

    def _with_map(self, state: State, now: datetime.datetime) -> tuple[Report, bytes]:
        from epiroute.export.report.picture import report_map  # Matplotlib would slow every start.

        with self._turn:
            report = self.report(state, now)
            locale = current_locale()._replace(units=state.scenario.settings.units)
            if locale not in self._maps:
                with use_locale(locale):
                    self._maps[locale] = report_map(
                        state.scenario, report, load_network(state.scenario.roads)
                    )
            return report, self._maps[locale]
