"""The web application of the set-up, which hands over to the desk's on the same port."""

from collections.abc import Sequence

from starlette.types import Receive, Scope, Send

from epiroute.desk.desk import Desk
from epiroute.desk.setting_up import SetUp
from epiroute.desk.web import setup_routes
from epiroute.desk.web.app import add_page_and_guard, add_routes, bare_app, create_app
from epiroute.desk.web.guard import API


class SetUpThenDesk:
    """`app` is the application that answers now. The options are those of `create_app`."""

    def __init__(
        self,
        set_up: SetUp,
        *,
        names: Sequence[str] = (),
        any_address: bool = False,
        public_url: str | None = None,
    ) -> None:
        def open_desk(desk: Desk) -> None:
            self.app = create_app(desk, names=names, any_address=any_address, public_url=public_url)

        self.app = bare_app("epiroute set-up", "These routes end once scenario.toml is written.")
        self.app.state.set_up = set_up
        self.app.state.open_desk = open_desk
        add_routes(self.app, setup_routes.router)
        add_page_and_guard(self.app, set_up.holder, names, any_address, [f"{API}/setup/files"])

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self.app(scope, receive, send)
