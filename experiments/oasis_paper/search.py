"""Error against hypotheses examined, for each selection with each pruning and stopping rule."""

from dataclasses import replace

from experiments.oasis_paper.common import Setup, markdown
from oasis import Grammar
from oasis.evaluation.error_rates import edit_distance, words_of
from oasis.features.streaming import RATE
from oasis.model.variants import strategies as parts
from oasis.search import BestFirst, DepthFirst, MultiStack, Search

_PRUNING = ["none", "Beam(20)", "Beam(10)", "Beam(5)", "StackSize(50)", "StackSize(15)", "StackSize(5)"]
_PRUNING += ["SegmentFloor(-15)", "SegmentFloor(-10)", "ShrinkingStacks(100, 15)", "ShrinkingStacks(30, 5)"]
_STOPPING = ["Longest(12)", "AntiPhoneFloor(-6)"]


def strategies(setup: Setup) -> str:
    """Multi-stack runs to the end. The others stop at their first solution, which is what they are for."""
    model, clips = setup.with_extra_words(setup.segmental), setup.dev("an4")
    spoken = Grammar.load(setup.speech / "tasks" / "an4.xml").spoken(model.lexicon, model.units)
    decoder, said = model.decoder(spoken), [words_of(clip.text or "") for clip in clips]
    tables = [model.table(clip.samples(RATE)) for clip in clips]
    seconds = sum(table.end for table in tables) * model.front_end.step

    def measured(search: Search) -> str:
        errors = hypotheses = 0
        for words, table in zip(said, tables, strict=True):
            decoding = decoder.begin(search, 1 if isinstance(search.selection, MultiStack) else "first")
            decoding.step(table)
            found = decoding.end()
            errors += edit_distance(words, words_of(spoken.interpret(found[0].labels).text) if found else ())
            hypotheses += sum(decoding.alive())
        return f"{100 * errors / sum(map(len, said)):.1f} at {hypotheses / seconds:,.0f}"

    rules = {call: parts(None, None, [call], []) for call in _PRUNING}
    rules |= {call: parts(None, None, [], [call]) for call in _STOPPING}
    selections, exact = (MultiStack(), BestFirst(), DepthFirst()), Search(model.search.g2)
    rows = [
        [f"`{call}`", *(measured(replace(exact, selection=selection, **changes)) for selection in selections)]
        for call, changes in rules.items()
    ]
    return markdown(["Word error % at hypotheses a second", "Multi-stack", "Best-first", "Depth-first"], rows)
