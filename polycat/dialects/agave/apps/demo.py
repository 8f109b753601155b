"""Invented apps for `polycat serve --demo`."""

from typing import NamedTuple

from polycat.core.transfer.importing import Importer
from polycat.dialects.agave.apps.importing import load
from polycat.dialects.wire.formats.jsondata import Fields, JsonObject


class _App(NamedTuple):
    name: str
    version: str
    label: str
    summary: str
    description: str
    tags: str
    reads: str
    writes: str


_APPS = (
    _App(
        *("readtrim", "2.4", "ReadTrim", "Trims adapters and poor bases from sequencing reads"),
        "Finds adapters by their overlap in paired reads, cuts them off, and drops reads that end"
        " up too short. It reports quality per cycle before and after.",
        *("genomics sequencing quality-control", "reads.fastq", "trimmed.fastq"),
    ),
    _App(
        *("contigloom", "1.8.2", "ContigLoom", "Assembles microbial genomes from short reads"),
        "Builds de Bruijn graphs at several k-mer sizes and merges them into contigs. A bacterial"
        " genome takes about ten minutes on one node.",
        *("genomics assembly", "trimmed.fastq", "contigs.fasta"),
    ),
    _App(
        *("quakeframe", "3.1", "QuakeFrame", "Simulates how steel frames respond to earthquakes"),
        "Runs a nonlinear time-history analysis of a frame under recorded ground motions, and"
        " gives the drift of each storey.",
        *("engineering earthquake simulation", "frame.tcl", "drift.csv"),
    ),
    _App(
        *("surgecast", "5.0", "SurgeCast", "Forecasts storm surge on an unstructured coastal mesh"),
        "Solves the shallow-water equations under a moving wind field, and maps the highest water"
        " level at every node.",
        *("ocean climate simulation", "coast.mesh", "surge.nc"),
    ),
    _App(
        *("leafcount", "0.9.3", "LeafCount", "Measures leaf area in greenhouse photographs"),
        "Separates each plant from its tray, counts its leaves and follows their area from day to"
        " day. A colour card in the picture sets the scale.",
        *("plants imaging phenotyping", "trays.zip", "leaves.csv"),
    ),
    _App(
        *("peakpick", "1.2", "PeakPick", "Finds and aligns peaks in mass spectra"),
        "Detects peaks, groups their isotopes and aligns retention times across runs, to give one"
        " table of features for a whole study.",
        *("chemistry metabolomics", "runs.mzML", "features.tsv"),
    ),
    _App(
        *("skystack", "4.2", "SkyStack", "Aligns and stacks telescope exposures"),
        "Solves the astrometry of each frame, rejects cosmic rays and satellite trails, and adds"
        " the frames into one deep image with its weight map.",
        *("astronomy imaging", "frames.tar", "stack.fits"),
    ),
    _App(
        *("wordtally", "1.0", "WordTally", "Counts the words and phrases of a text corpus"),
        "Splits text in any script into words, and lists the most frequent words and phrases."
        " It is small enough to be a first app to clone.",
        *("text linguistics tutorial", "corpus.txt", "counts.tsv"),
    ),
)


def fill(importer: Importer) -> None:
    for app in _APPS:
        load(importer, Fields(_definition(app) | {"isPublic": True}))
    load(importer, Fields(_definition(_APPS[-1]) | {"version": "1.1", "isPublic": False}))


def _definition(app: _App) -> JsonObject:
    return {
        "name": app.name,
        "version": app.version,
        "label": app.label,
        "shortDescription": app.summary,
        "longDescription": app.description,
        "helpURI": f"https://apps.example.org/{app.name}",
        "tags": app.tags.split(),
        "executionSystem": "hpc.example.org",
        "executionType": "HPC",
        "parallelism": "PARALLEL" if "simulation" in app.tags else "SERIAL",
        "deploymentSystem": "data.example.org",
        "deploymentPath": f"apps/{app.name}-{app.version}",
        "templatePath": "wrapper.sh",
        "testPath": "test.sh",
        "defaultMaxRunTime": "02:00:00",
        "defaultMemoryPerNode": 8,
        "inputs": [
            {
                "id": "source",
                "value": {"default": f"agave://data.example.org/{app.reads}", "required": True},
                "details": {"label": "What to work on"},
            }
        ],
        "parameters": [
            {
                "id": "threads",
                "value": {"type": "number", "default": 4},
                "details": {"label": "Threads", "argument": "--threads ", "showArgument": True},
            }
        ],
        "outputs": [{"id": "result", "value": {"default": app.writes}}],
    }
