"""`epiroute language`"""

from typing import Annotated

import typer

from epiroute.errors import counted


def command(
    code: Annotated[
        str | None, typer.Argument(metavar="[CODE]", help="Such as nl, ro or pt-BR.", show_default=False)
    ] = None,
) -> None:
    """List the languages. With a code, write the file in which you correct that language or add it.

    Run it again to check what you have written.
    """
    from epiroute.text.languages import find_language, is_language_code, language_choices, own_folder
    from epiroute.text.own_catalogue import renew_own_catalogue

    if code is None:
        print(f"Languages: {language_choices()}.\nYour own corrections and languages go in {own_folder()}.")
        return
    path, own, missing = renew_own_catalogue(code if is_language_code(code) else find_language(code) or code)
    print(f"Edit {path}. It holds {counted(own, 'translation')} of your own.")
    if missing:
        print(f"Readers get English for {counted(missing, 'message')}, until you translate more.")
