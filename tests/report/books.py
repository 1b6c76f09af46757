"""Small synthetic projects for the report, and its file read back."""

import html
import json
import re

import numpy as np

from tests.support import SPEC, project, synthetic_policies

# Levels that HTML, a script, plotly's tags and templates, or MathJax would each like to read.
AWKWARD = {
    "north": "<script>document.title=1</script>",
    "south": "</script><b>bold</b> &amp; <!--",
    "west": "%{y} $x$ <a href='x'>",
}

EVERYTHING = """
[book]
premium = "charged"

[tables]
two_way = ["age:area"]

[indices.cost]
numerator = "cost"

[models.bailey]
response = "frequency"
method = "bailey"
terms = ["age", "area"]

[coverages.liability]
models = ["frequency", "severity"]

[comparisons.rivals]
models = ["frequency", "bailey"]
holdout = 0.3

[diagnostics]
envelope = 19
"""


def policies(count=3000):
    book = synthetic_policies(count)
    return book.assign(
        id=[f"POL-{number}" for number in book.id],
        charged=np.where(book.age < 40, 300.0, 380.0),
        year=2020 + book.id % 3,
    )


def full_project(folder, book):
    """Run, and with its impact measured."""
    spec = SPEC.replace('id = "id"', 'id = "id"\nperiod = "year"') + EVERYTHING
    motor = project(folder, spec, policies=book)
    motor.run()
    motor.impact(against="charged")
    return motor


class Page:
    """A project's report, without the chart library."""

    def __init__(self, motor, folder, **options):
        motor.report(folder / "page.html", **options)
        self.text = (folder / "page.html").read_text(encoding="utf-8").partition("</main>")[0]
        self.sections = re.findall(r"<h2><span>\d+</span>(.*?)</h2>", self.text)
        self.headlines = dict(re.findall(r"<h4>([^<]*)</h4><strong>(.*?)</strong>", self.text))
        found = re.findall(
            r'aria-label="([^"]*)".*\n.*<script type="application/json">(.*)</script>', self.text
        )
        self.charts = {html.unescape(title): json.loads(figure) for title, figure in found}

    def series(self, chart, name):
        return [trace for trace in self.charts[chart]["data"] if trace["name"] == name]
