"""The conda recipe says what pyproject.toml says."""

import re
import tomllib
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]


def test_the_recipe_has_the_same_version_requirements_and_commands():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    recipe = (
        (CHECKOUT / "conda" / "recipe.yaml").read_text().replace("matplotlib-base", "matplotlib")
    )
    items = {item.replace(" ", "") for item in re.findall(r"^ +- (.+)", recipe, re.MULTILINE)}
    commands = {f"{name}={target}" for name, target in project["scripts"].items()}
    assert f"  version: {project['version']}\n" in recipe
    assert {*project["dependencies"], *commands, f"python{project['requires-python']}"} <= items
