// The article's text. Each result is read from outputs/, and each sentence that states a direction
// stands in `holds`, beside its condition. "The paper" is the one that we replicate.

#import "results.typ": *
#import "style.typ": *

#show: article.with(
  title: "[Re] Energy-Efficient Multi-Objective Scheduling for Modern Construction Projects with Dynamic Resource Constraints",
  author: "The srfo project",
)

#let picture(name, alt) = image("/outputs/figures/" + name + ".pdf", width: 100%, alt: alt)
#let duel(row, digits: 3) = [#fixed(row.own, digits: digits) against #fixed(row.theirs, digits: digits)]
#let budget = count(benchmark.evaluations)
#let pairs = instances.len()

#let eso = effect("The ESO in SRFO")
#let lent = effect("The ESO in NSGA-III")
#let both = effect("SRFO over NSGA-III, both with the ESO")
#let neither = effect("SRFO over NSGA-III, both without it")
#let crossover = effect("Crossover in SRFO")
#let repair = effect("Smart repair in SRFO")
#let family = effect("The family over one kid")

#let best-at(gap) = readings.map(reading => lowest(means(where(added, reading: reading), gap)))
#let greenest = best-at("energy gap %").dedup() == ("srfo",)
#let never-fastest = "srfo" not in best-at("makespan gap %")
#let beats-the-other-two = (tests, public-tests).all(rows => (
  ("moabc", "mosmo").all(rival => winners(rows, metric: "score", rival: rival) == ("srfo",))
))
#let own-measures(reading, rows: tests) = (
  ("igd", "qm").map(metric => winners(rows, metric: metric, reading: reading)).flatten().dedup()
)

*Abstract.* Rauf and Mumtaz @rauf2026 propose smart raccoon family optimization (SRFO) to schedule
several construction projects for the shortest time and the least energy. They report that it beats
the genetic algorithm NSGA-III, a bee colony and a spider monkey search. We wrote our own versions of
all four, and ran them on two suites of instances and a made-up case study. The result depends on how
we turn the paper's prose into a program. In our most literal reading, only SRFO has an operator that
chooses the activities' modes, and
#holds(winners(tests, metric: "score", reading: "literal") == ("srfo",))[it wins]: on our generated
instances it reaches #fixed(study.literal.own, digits: 2) of the hypervolume of the best front
known, against #fixed(study.literal.theirs, digits: 2) for
#holds(column(study.values(), "rival").dedup() == ("nsga3",))[its best rival, NSGA-III].
#holds(helps(eso.literal) and harms(both.literal) and harms(neither.literal))[That win is due to
  that operator, which saves energy: given it too, NSGA-III beats SRFO.] With operators of ours by which
all four search modes, SRFO
#holds(study.shared.better == "nsga3" and study.shared.lead > -0.03)[loses narrowly to NSGA-III]
(#duel(study.shared, digits: 2)). If they may also mix the projects' activities,
#holds(study.interleaved.better == "")[we cannot tell the two apart]
(#duel(study.interleaved, digits: 2)), though
#holds(own-measures("interleaved") == ("srfo",))[SRFO wins by two of the paper's own measures].
By final hypervolume #holds(beats-the-other-two)[SRFO beats the other two rivals under every reading,
  on both suites]. On the generated one #holds(greenest and never-fastest)[its fronts reach the least
  energy on average under every reading, and the shortest time under none]. A claim that fails here fails on our readings and our data, which does not
mean that the authors erred.

#notice[
  *How to weigh this article.* It was written by language models, as were its code and its case study, and
  it has had no peer review. It follows the form of a ReScience C replication, but no journal has
  published it. We have not contacted the authors, and have not seen the paper's pseudo-code or
  figures, which our copy lacks. All energies are generated, and none is measured.

  Our own sections, tables and figures have Roman numbers, so "Table 2" is always the paper's. A name
  such as `08_verdict` is the notebook of the supplement that computes a result.
]

= The problem

A builder runs several projects at once, and they compete for the same crews and machines. This is
multi-mode resource-constrained multi-project scheduling @wauters2016, with energy as a second
objective. A schedule gives each activity $j$ a start $t_j$ and a _mode_ $m_j$, which fixes its
duration $d_(j m_j)$, its energy $e_(j m_j)$ and its demands. An activity runs without a break, after
its predecessors and its project's release date. Renewable resources are shared by all projects or
belong to one, and each project has limited non-renewable ones. Capacities are constant, and
projects arrive at known dates. We minimise the _makespan_ and the
total energy,

$ T = max_j (t_j + d_(j m_j)) quad "and" quad E = sum_j e_(j m_j). $

Faster modes tend to use more energy, so a search returns a _front_: schedules of which none beats
another in both. Energy depends on the modes alone, and the order of the work affects only the
makespan. So an integer program gives the least energy exactly, and only a change of modes can
save any #notebook("01_problem").

The paper's central claim is that SRFO finds better fronts than NSGA-III @deb2014, a multi-objective
artificial bee colony (MOABC) @karaboga2005 @yue2019 and multi-objective spider monkey optimization
(MOSMO) @bansal2014 @yue2023. We have neither its program nor its instances, so we can test its
claims but not regain its numbers.

= The method and its three readings

#let paper-level(name) = str(one(load("algorithm_settings"), parameter: name).value)

*SRFO* is a genetic algorithm whose candidates are divided among a _family_ of searchers, the _kids_. A
candidate is an order of the projects, an order of each project's activities, and a mode for each
activity. The serial schedule generation scheme decodes it, starting each activity as early as it
can @asta2016. Each of #paper-level("kids") kids keeps its own front and two populations, its
_zones_, which for the whole family hold #paper-level("reachable") and #paper-level("visible")
candidates. A leader merges the kids' fronts. In our version a candidate of the smaller zone takes its
_mate_, the second parent, from the kid's front, and one of the larger zone from the leader's.
Survivors are picked by non-dominated rank,
then crowding @deb2002. A kid that makes no progress for #paper-level("migration") iterations
_migrates_: it starts afresh.

Offspring come from a precedence-preserving crossover, a swap mutation and the _energy-efficient
search operator_ (ESO), which switches activities to their _greenest_ modes, those of least energy.
A _smart repair_ then makes them feasible. As in the paper, the rivals share SRFO's encoding and
decoder. We also give them its crossover, mutation and repair. So they lack only the ESO, and differ in their _strategy_: how they pick parents and survivors
#notebook("02_algorithm").

*A reading* is one way to turn the paper's prose into a program, for all four algorithms alike. We
run three (@readings). The _literal_ one adds the least to the text. For details it follows a program that the
authors published with an earlier study @rauf2020b (`ZitengGuo/MMRCMPSP` on GitHub, commit
9c6aab0b). That is not the code of this paper, and we have
read it but not run it. Under this reading no mode comes from the mate, and mutation changes none. Modes stay at
their places in the list, so reordering hands them to other activities by accident. The ESO installs
the greenest modes outright, which we find beforehand by integer program. Two things speak against
this reading. Its mutation swaps only projects, where Section 4.3 may mean activities too. And
#holds(where(added, reading: "literal", algorithm: "srfo").all(row => row.at("energy gap %") == 0))[its
  SRFO ends every run at the exact least energy], whereas the paper's energies vary from run to run.

The _shared_ reading adds operators of ours. A mode travels with its activity from either parent,
each mutation also changes a mode, and a copy of a parent is always mutated. Crossover reorders every
project and not just one, mutation may swap activities as well as projects, and the ESO greens a
random half of one project. The _interleaved_ reading has these operators, on one list of all
projects' activities. We cannot tell which reading is the authors'.

#figure(
  ruled(
    ([Reading], [Activity list], [Who chooses modes], [Parameters], [Why it is plausible]),
    (
      ([Literal], [Whole projects in turn], [Only SRFO, by its ESO], [The paper's (Table 2)], [Section 4.3 applies crossover and mutation to projects and activities, and only the ESO to modes]),
      ([Shared], [Whole projects in turn], [All four], [Tuned by us], [All four can reach every mode, so the comparison is one of strategies]),
      ([Interleaved], [One across all projects], [All four], [As for shared], [The paper's decoder takes such a list, and whole projects in turn can miss the optimum]),
    ),
    columns: (auto, 2.5cm, 2.3cm, 2.1cm, 1fr),
    align: left,
  ),
  caption: [The three readings #notebook("02_algorithm").],
  placement: none,
) <readings>

*Instances.* We generated #pairs instances of the paper's sizes: #series(column(instances, "projects"))
projects, with #series(column(instances, "activities")) activities in all. The paper adapts instances
that merge projects of the public library PSPLIB @kolisch1997, so a second suite of
#load("benchmark_instances", folder: "public/tables").len() does the same. The case study is our made-up
stand-in for the paper's maker of building components, with its #load("case_projects").len() projects and
#count(column(load("case_projects"), "activities").sum()) activities. In both suites each activity has
a random base power, and a mode that is $s$ times as fast takes about $s^0.25$ times the energy. That
exponent is our assumption.

#let tuned(parameter) = one(load("tuning_choice"), algorithm: "srfo", parameter: parameter)
#let retuned(parameter) = [#tuned(parameter).value (Table 2: #tuned(parameter).paper)]
#let changed = where(load("tuning_choice"), algorithm: "srfo").filter(row => row.value != row.paper)

*Runs.* The paper's text gives no number of iterations. Every run may decode #budget schedules, its
_budget_, and each algorithm runs with #count(benchmark.runs) seeds. For the shared reading we tuned
all four by the paper's method, Taguchi's, which tries a few values (_levels_) of each parameter. We did so
on one instance outside the suites. For SRFO
#holds(column(changed, "parameter") == ("mutation", "crossover"))[that changes two parameters], the
rate of mutation to #retuned("mutation") and that of crossover to #retuned("crossover")
#notebook("03_tuning").
Every schedule that we report has passed a check that shares no code with the decoder.

#let corners = load("verdict_corners")
#let held(corner) = calc.min(..readings.map(reading => corner.at(reading)))
#let our-corner = one(corners, ranges: 1)

*The score.* A run's _score_ is its hypervolume @zitzler1999, the area of the time–energy plane that
its front dominates, divided by that of the instance's best front known. That front comes from far
longer runs of SRFO+, a search of our own. Both areas end at one corner: that front's worst makespan and
worst energy, each plus its whole range. We chose this corner after we had seen results, as
#holds(corners.find(corner => held(corner) > 0.98) == our-corner)[the nearest of #corners.len()
  candidates] that
holds about #percent(held(our-corner)) of the runs' points under every reading
#notebook("04_benchmark", "08_verdict").

*The paper's measures* do not include hypervolume, so we compute them too, by our own formulas. Their reference is the _pooled runs_ of all four algorithms on one instance under one reading. The
inverted generational distance (IGD) is the distance from the pool's best points to a run's front.
The number of Pareto solutions (NPS) counts that front's points, and the quality metric (QM) is the share
of them that no rival beats. The
spacing metric (SM) measures how evenly they lie, and the diversity metric (DM) how far they extend.
TOPSIS @hwang1981 ranks alternatives by their nearness to an ideal, here by the two ends of each front.
An algorithm's _mean makespan_ and _mean energy_ are those ends, averaged over its runs
#notebook("04_benchmark").

*Tests.* We average an algorithm's runs on an instance, so a suite gives #pairs pairs for Wilcoxon's
signed-rank test @wilcoxon1945. The case study is paired by seed, so its tests speak for that one
instance. A difference
is _significant_ if #holds(tests.all(row => (row.p_holm < 0.05) == (row.better != "")))[$p < 0.05$]
after Holm's correction @holm1979 for the three rivals. The correction does not cover all measures
and readings together #notebook("05_statistics").

= Results

#let score-rows(suite, rows, duels) = readings.map(reading => {
  let scores = means(where(rows, reading: reading), "score")
  let lead = duels.at(reading)
  (
    if reading == readings.first() { table.cell(rowspan: 3, suite) } else { () },
    reading,
    scores.pairs().map(((name, score)) => {
      if name == highest(scores) { strong(fixed(score)) } else { fixed(score) }
    }),
    signed(lead.lead) + if lead.better == "" { hide("*") } else { "*" },
    [#count(lead.won)–#count(lead.lost)],
    fixed(lead.p_holm),
  )
})

#figure(
  ruled(
    ([Instances], [Reading], ..names.values(), [Lead], [Won–lost], [Corrected _p_]),
    (
      score-rows([Generated], added, study),
      table.hline(stroke: 0.2pt),
      score-rows([From PSPLIB], public-runs, public),
      table.hline(stroke: 0.2pt),
      score-rows([Case study], case-summary, case),
    ),
    align: (left, left) + (right,) * 7,
  ),
  caption: [Mean scores after #budget schedules, with the highest in bold. The _lead_ is SRFO's score
    less that of its best rival,
    #holds((study, public, case).all(s => column(s.values(), "rival").dedup() == ("nsga3",)))[always NSGA-III],
    and a star marks it as significant. It is taken before rounding. Wins and losses count instances, or
    seeds in the case study
    #notebook("04_benchmark", "07_case", "08_verdict").],
) <scores>

#figure(
  picture("start_fronts", "Fronts of SRFO and NSGA-III under each reading, beside the best front known"),
  caption: [The fronts of SRFO's and NSGA-III's middle runs, by score, on one generated instance of medium size.
    Lower left is better #notebook("00_start").],
) <fronts>

#holds(study.literal.better == "srfo" and study.shared.better == "nsga3")[*The winner depends on the
  reading*] (@scores, @fronts). Under the literal reading
#holds((study, public, case).all(suite => suite.literal.better == "srfo"))[SRFO is significantly
  ahead of its best rival on both suites and in the case study]. But on the suite from PSPLIB, which is of
the paper's kind, #holds(public.literal.lead < study.literal.lead)[its lead is smaller]. Under the
shared reading #holds((study, public).all(suite => suite.shared.better == "nsga3"))[NSGA-III is
  significantly ahead on both suites], by #fixed(-study.shared.lead) and #fixed(-public.shared.lead),
#holds(case.shared.better == "")[but not in the case study]. Under the interleaved reading
#holds((study, public, case).all(suite => suite.interleaved.better == ""))[no difference between the
  two is significant]. On both suites #holds(beats-the-other-two)[SRFO significantly beats MOABC and
  MOSMO under every reading] #notebook("05_statistics", "08_verdict").

#let gap(reading, algorithm, objective) = {
  let rows = where(added, reading: reading, algorithm: algorithm)
  percent(mean(rows, objective + " gap %") / 100, digits: 2)
}
#let shorter = readings.map(r => one(tests, metric: "makespan_gap", rival: "nsga3", reading: r).better)

#holds(greenest and best-at("makespan gap %").dedup() == ("nsga3",))[*SRFO finds the greenest
  schedules, and NSGA-III the shortest.*] From here on, results are of the generated suite unless we
name another. #holds(greenest)[Under every reading SRFO's fronts reach the least mean energy.] Under
the literal one #holds(gap("literal", "srfo", "energy") == "0.00%")[it is the exact least], by
construction, while NSGA-III ends #gap("literal", "nsga3", "energy") above it. Under the shared one
little is left to win: SRFO ends #gap("shared", "srfo", "energy") above it and MOABC
#gap("shared", "moabc", "energy"),
#holds(winners(tests, metric: "energy_gap", rival: "moabc", reading: "shared") == ("",))[which is no
  significant difference]. #holds(best-at("makespan gap %").dedup() == ("nsga3",))[NSGA-III always has
  the shortest mean makespan], #holds(shorter == ("", "nsga3", "nsga3"))[significantly shorter than
  SRFO's except under the literal reading] #notebook("04_benchmark", "05_statistics").

#holds(own-measures("interleaved") == ("srfo",) and study.interleaved.better == "")[*The paper's own
  measures can be kinder to SRFO than our score.*] By IGD and by QM,
#holds(("literal", "interleaved").all(r => own-measures(r) == ("srfo",)))[SRFO significantly beats all
  three rivals under the literal and the interleaved reading]. Under the shared one
#holds(own-measures("shared").sorted() == ("", "srfo"))[it loses to none by either], but
#holds("nsga3" in winners(tests, metric: "topsis", reading: "shared"))[it loses to NSGA-III by TOPSIS].
On the suite from PSPLIB, however,
#holds(winners(public-tests, metric: "qm", rival: "nsga3", reading: "literal") == ("",))[SRFO has no
  significant lead over NSGA-III in QM under the literal reading], and
#holds("nsga3" in winners(public-tests, metric: "topsis", reading: "interleaved"))[it loses by TOPSIS
  under the interleaved one too] #notebook("05_statistics", "08_verdict").

#let stages = leaders("shared")
#let longer = by-reading(leads, choice: "Budget: " + count(slow-run("long").evaluations))
#let early = 3000

#holds(stages.len() > 1)[*First place changes with the budget*] (@course). Under the shared reading
#holds(column(stages, "name") == ("moabc", "srfo", "nsga3"))[MOABC leads on average at first, then
  SRFO, and then NSGA-III]. The means cross by #count(stages.at(1).from) and by
#count(stages.at(2).from) schedules, though a crossing may be chance. After #count(early) schedules
#holds(one(leads, choice: "Budget: " + count(early), reading: "shared").better == "moabc")[MOABC
  significantly beats SRFO]. In runs of #count(slow-run("long").evaluations), with only
#count(slow-run("long").runs) seeds,
#holds(pattern(longer) == ("srfo", "", "") and column(longer.values(), "rival").dedup() == ("nsga3",))[SRFO keeps its literal lead, and under the other two
  readings we cannot tell it from NSGA-III] #notebook("04_benchmark", "08_verdict").

#figure(
  picture("benchmark_convergence", "The four algorithms' mean scores against the schedules tried"),
  caption: [The mean score on the generated instances as the runs go on. #holds(still-climbing)[Every
      curve still climbs at the end], so we compare searches that have not converged #notebook("04_benchmark").],
) <course>

#let (literal, shared, interleaved) = readings.map(tally)

#holds(literal.behind + shared.ahead + interleaved.behind == 0)[*Our other choices move the lead, but
  never turn a significant win into a significant loss, or the reverse*] (@leads). We changed one at a time:
the suite, the budget, the energy rule, the parameters' levels and the yardstick. Under the literal
reading SRFO is significantly ahead of its best rival for #literal.ahead of #literal.choices other
choices, and #holds(literal.behind == 0)[never behind]. Under the shared one it is behind for
#shared.behind of #shared.choices, and #holds(shared.ahead == 0)[never ahead]. Under the interleaved
one it is ahead for #interleaved.ahead of #interleaved.choices, and
#holds(interleaved.behind == 0)[never behind]. These are not independent trials: #rejudged.len() of the #shared.choices judge the
same runs again. At the nearest corner
#holds(one(leads, choice: "Corner: 0.1 ranges", reading: "literal").better == "")[even the literal
  lead is not significant], but that corner holds only
#percent(one(corners, ranges: 0.1).literal) of the runs' points. The best rival is
picked on the runs that measure the lead, which counts slightly against SRFO #notebook("08_verdict").

#figure(
  picture("verdict_leads", "SRFO's lead over its best rival under each of our choices"),
  caption: [SRFO's mean lead over its best rival, with an uncorrected 95% interval. The marker gives
    the corrected test. Each row after the first changes one thing. A corner is named by its distance
    beyond the best front's worst values, which is one range in the study. The last two rows use the pooled runs in place
    of that front, by hypervolume and by IGD+ @ishibuchi2015, with its sign reversed. The longest budget
    has #count(slow-run("long").runs) seeds, the exponent #count(slow-run("exponent").runs) and the levels
    #count(slow-run("table2").runs). Each panel has its own scale #notebook("08_verdict").],
  placement: top,
) <leads>

#let baseline = by-reading(load("case_baseline"))
#let change(from) = one(load("case_changes"), from: "baseline-" + from, to: "C")
#let saving(share) = holds(share < 0, percent(-share, digits: 1))

*In its case study* the paper picks a balanced schedule, point C, from SRFO's front by TOPSIS.
It saves #saving(change("shortest").paper_makespan) of the time and
#saving(change("shortest").paper_energy) of the energy of a _baseline_ that schedules by earliest
start. Without the paper's data
we can test only the direction. Our C beats our baseline in both objectives in
#readings.map(r => [#count(baseline.at(r).better_in_both) of #count(baseline.at(r).runs) runs (#r)]).join(", ", last: " and ").
But the paper's text does not give its baseline's modes, and ours takes the fastest, which is easy to beat
on energy. The paper's cannot have the greenest, since its C saves energy. Against a baseline that does have them,
our C of the middle run under the shared reading saves #saving(change("greenest").makespan) of the time
and #holds(change("greenest").energy > 0)[uses] #percent(change("greenest").energy, digits: 1) more
energy #notebook("07_case").

#let bound-runs = load("optimal_bound_runs")
#let four = means(bound-runs, "score").values()
#let plus = mean(where(bound-runs, algorithm: "srfo-plus"), "score")

#holds(plus > calc.max(..four) + 0.1)[*All four leave much to gain.*]
Beyond the paper, our own search SRFO+, which anneals and uses linear
and integer programs, scores #fixed(plus, digits: 2) with the
same number of schedules, where the four score #span(four, fixed.with(digits: 2)) under the shared
reading. That count leaves out the work of its programs, and the best fronts known come from its own longer
runs. So the notebook also compares it with proved fronts and a lower bound. It is no rival in any verdict
#notebook("09_optimal").

= What makes SRFO win, where it does

The paper credits SRFO's lead to its ESO, its repair, its genetic operators and its sorting, but has
no experiment that separates them. We changed one part at a time, with #count(ablation.runs) seeds and
no new tuning (@parts). The parts are our versions of the prose, so the cause of a lead here need not
be its cause in the paper. All results of this section are in `06_ablation`.

#figure(
  ruled(
    ([Comparison], [Literal], [Shared], [Interleaved]),
    column(effects, "comparison").dedup().map(comparison => (
      comparison,
      effect(comparison).values().map(row => {
        signed(row.gain) + if row.significant { "*" } else { hide("*") }
        text(size: 7.5pt)[ (#fixed(row.low), #fixed(row.high))]
      }),
    )),
    columns: (auto, 1fr, 1fr, 1fr),
    inset: (x: 2.5pt, y: 2.8pt),
    align: left,
  ),
  caption: [Mean gains in score, with uncorrected 95% intervals. A star is significant after correction
    for all rows under one reading. Smart repair is set against a random one. Gains do not add up, as
    each is measured with the other parts in place #notebook("06_ablation").],
  placement: bottom,
) <parts>

#let large = by-reading(load("ablation_classes"), comparison: "The ESO in SRFO")

#holds(helps(eso.literal))[*The ESO works*] where nothing else searches modes. Under the literal reading
#holds(helps(eso.literal) and helps(lent.literal))[it adds] #fixed(eso.literal.gain) to SRFO's score,
and #fixed(lent.literal.gain) to NSGA-III's. It also accounts for all of SRFO's lead over NSGA-III:
#holds(harms(both.literal) and harms(neither.literal))[the rival is significantly ahead when both have
  it, and when neither has], on #count(both.literal.lost) and #count(neither.literal.lost) of #pairs
instances. The gain does not need the exact greenest modes, since
#holds(variant("srfo, other eso_form", "literal").gain >= 0)[the shared reading's gradual ESO
  does no worse in its place]. Under the other two readings
#holds(not eso.shared.significant and not eso.interleaved.significant)[the ESO adds nothing significant
  to the final score]. On the largest instances, which are too few for a test,
#holds(large.shared.large > 0 and large.interleaved.large > 0)[it still gains]
#fixed(large.shared.large) (shared) and #fixed(large.interleaved.large) (interleaved) on average, but on the
medium ones #holds(large.shared.medium < 0 and large.interleaved.medium < 0)[it loses]
#fixed(-large.shared.medium) and #fixed(-large.interleaved.medium).

#let lending(comparison) = one(load("ablation_lending"), comparison: comparison)

#holds(harms(lending("SRFO's lead")))[*The literal lead rests on rivals that cannot search modes.*]
We lent SRFO and NSGA-III just the two
mode operators of the shared reading: modes from the mate, and a change of mode in a mutation.
#holds(helps(lending("SRFO's score")) and helps(lending("NSGA-III's score")))[Both gain], SRFO
#fixed(lending("SRFO's score").gain) and NSGA-III #fixed(lending("NSGA-III's score").gain), and
#holds(harms(lending("SRFO's lead")) and study.literal.lead + lending("SRFO's lead").gain < 0.005)[the
  lead is gone]. The paper's rivals may also have lacked SRFO's repair and crossover. For NSGA-III, a
random repair and a one-point crossover
#holds(("literal", "shared").all(r => not variant("nsga3, plain", r).significant))[make no significant
  difference] under the literal or the shared reading, in #count(variant("nsga3, plain", "shared").runs)
runs on each instance, though under the literal one
#holds(variant("nsga3, plain", "literal").gain < 0)[they cost it]
#fixed(-variant("nsga3, plain", "literal").gain) on average.

#holds(crossover.values().all(helps))[*The crossover helps* under every reading], by
#span(column(crossover.values(), "gain"), fixed.with(digits: 2)). Under the literal one it is the only
search over the order of activities, which its gain includes. Without it, the kids also no longer learn
from the leader. All four algorithms have it here.
#holds(repair.values().all(row => not row.significant))[Our smart repair does not
  differ significantly from a random one], though it might matter with scarcer non-renewable
resources.

#let migration = load("ablation_migration_stored")
#let tuning-runs = load("taguchi_runs")

#holds(not family.values().any(helps))[*We find no gain from dividing the search among kids.*]
With the same candidates in total,
#holds(family.values().all(row => row.gain < 0))[one kid scores more than the family under each
  reading], by #span(family.values().map(row => -row.gain), fixed), though
#holds(family.values().all(row => not row.significant))[under none significantly]. Averaged over the
readings, which we did after seeing this, one kid is better on #one-kid-wins of #pairs instances. But
this budget gives migration little chance:
#holds(tuning-runs.all(run => run.migrations == 0) and one(load("tuning_run")).evaluations == ablation.evaluations)[no
  kid migrated] in our #tuning-runs.len() tuning runs of the same length (`03_tuning`). With
#count(migration.first().schedules) schedules on the small instances, kids migrate in
#span(column(migration, "with_migration"), count) of #count(migration.first().runs) runs, depending on the
reading. That changes the score by #span(column(migration, "gain"), fixed), and
#holds(migration.all(row => row.low <= 0 and 0 <= row.high))[each interval includes zero], though under
the literal reading #holds(one(migration, reading: "literal").lost == 0)[it loses on no instance].

#holds(spread("reading") > 0.5)[*The reading moves the scores most.*] Within an instance, it explains
#percent(spread("reading")) of the variance of SRFO's and NSGA-III's scores. The ESO, with its
interaction with the reading, explains #percent(spread("ESO") + spread("reading with ESO")), and the
strategy #percent(spread("strategy"), digits: 1). Among all four algorithms the strategy explains
#percent(spread("strategy", among: "four")). But the reading's share includes the other parameters of
the literal one, and a shift of all algorithms together decides no winner. Within one reading, the
choice of algorithm explains
#readings.map(reading => [#percent(spread-within(reading)) (#reading)]).join(", ", last: " and ").

= The paper's claims

@claims judges the paper's claims, with one test against each rival. A claim that SRFO is best is
_reproduced_ if it significantly wins every test, and _not reproduced_ if it significantly loses any. A part helps if the
score is significantly higher with it. Anything else is _inconclusive_, which does not mean equal. A
claim _depends on the reading_ only if one reading reproduces it and another refutes it. The notebook
has the rules for the remaining rows, and judges CPU time apart, since that does not repeat exactly
#notebook("08_verdict").

#let daggers = load("verdict_findings").filter(row => "†" in row.count)
#let shortened(cell) = {
  if cell == "" { return "–" }
  let never-holds = regex("holds under 0 of (\\d), fails under (\\d)")
  cell
    .replace(" readings", "")
    .replace(never-holds, found => "fails under " + found.captures.rev().join(" of "))
    .replace("'", "’")
}

#figure(
  ruled(
    ([Claim ("it" is SRFO)], [Literal], [Shared], [Interl.], [Verdict], [PSPLIB]),
    load("verdict_overview").map(row => row.values().map(shortened)),
    columns: (1fr, auto, auto, auto, 3.6cm, auto),
    inset: (x: 3pt, y: 2.6pt),
    align: left,
    fill: (_, row) => if calc.odd(row) { luma(246) },
  ),
  caption: [The claims on the generated instances and in our case study: ✓~reproduced (holds), ✗~not
    reproduced (fails), ○~inconclusive, –~not run. The numbers count the tests that SRFO significantly wins and loses. The last column
    has the three readings on the suite from PSPLIB. A dagger marks that
    #holds(daggers.all(row => row.count == "3–0†" and "first score to MOABC" in row.evidence))[SRFO wins over the
      run as a whole, but loses to MOABC at its start]. We know the paper's figures only from its text #notebook("08_verdict").],
) <claims>

#let (yes, no, open) = ("reproduced", "not reproduced", "inconclusive")
#let everywhere = load("claims").filter(row => row.verdict == yes)

The central claim, the first row, #holds(verdicts("Figure 7") == (yes, no, open))[is reproduced under
  the literal reading, not reproduced under the shared one, and inconclusive under the interleaved
  one]. #holds(everywhere.len() == 1 and "crossover" in everywhere.first().claim)[Only the crossover's
  benefit is reproduced under all three], and #holds(verdicts("Its energy varies", suite: "_psplib") == (yes,) * 3)[on
  the suite from PSPLIB also that SRFO's energy varies least]. The rows are not independent, since most judge the same
runs. The two about energy hold by construction under the literal reading. The claim of no difference
in SM #holds(winners(tests, metric: "sm", reading: "shared").sorted() == ("", "srfo"))[fails under the
  shared reading only because SRFO beats a rival]. And Table 2’s levels are
judged on our tuning instance, which says nothing of how they suit the authors' own.

#let printed = column(load("statistics_table6"), "paper p")
#let floor = one(load("statistics_floor"), pairs: 4).at("smallest p")

The smallest _p_ of the paper's own tests, in its Table 6, is #calc.min(..printed). The paper reads this as
suggesting significance at the level 0.1, but #holds(calc.min(..printed) > 0.1)[it lies above that
  level]. #holds(calc.min(..printed) == floor)[It is also the smallest that four pairs can give in a
  two-sided test], and the paper has four instances of each size, so we infer that it tested four pairs.
If so, no lead could have been significant, however real. With #pairs pairs, #holds(verdicts("Its leads in IGD").first() == yes)[the leads in IGD, QM
  and TOPSIS are all significant under the literal reading], but
#holds(yes not in verdicts("Its leads in IGD").slice(1))[not under the others], and
#holds(yes not in verdicts("Its leads in IGD", suite: "_psplib"))[not on the suite from PSPLIB]
#notebook("05_statistics", "08_verdict").

= Departures and limits

Any of our choices could be wrong, and a wrong one could change a verdict. The readings matter
most, and `08_verdict` lists the others in full.

*Where the text does not say,* we chose the instances, the budget, the source of mates, and the
meaning of three of the rivals' settings. We take the zones' sizes as totals for the family, and
Table 2’s "greedy search operator rate" as the ESO's. No reading applies crossover to the order of the
projects, though Section 4.3 may mean that. The paper's flowchart may settle some of
this.

*Where we lack an image or a cited work,* the authors may well have specified everything. Our copy
has no figures and neither box of pseudo-code, so the encoding, crossover, repair and ESO are rebuilt
from prose. We do not have the works that it cites for its energy rule, its MOABC and MOSMO
@yue2019 @yue2023, and its measures.

*We chose otherwise* in giving two readings our operators and our tuning, in restarting a migrating
kid at random, and in testing all instances as pairs. For a project's energy, the first project's start
and the rule that an activity runs once, we follow the paper's text, though its Equations 3, 12 and 15 can
be read otherwise. Our code is compiled Python, where the paper's is MATLAB.

#let excess(choice) = one(load("verdict_table3"), choice: choice).literal

The replication also has these limits:

- *One implementation of each algorithm.* All four are ours, so a verdict against MOABC or MOSMO is
  also one on our adaptations of them.
- *Made-up energies,* with nothing for idle time. The one published rule that we found,
  PSPLIB-ENERGY's (Morillo, Barber and Salido 2014,
  #link("https://doi.org/10.4114/ia.v17i54.1069")[doi 10.4114/ia.v17i54.1069]), has an exponent of
  about 1. At that exponent
  #holds(pattern(by-reading(leads, choice: "Energy exponent: 1")) == pattern(study))[the three verdicts
    on the central claim stand]. But the margins change: under the literal reading the rivals' least
  energy exceeds SRFO's by #excess("As in the study") at our exponent, and by
  #excess("Energy exponent: 1") at that one. So the size of SRFO's saving in the paper's Table 3 cannot tell us
  which reading is the authors' #notebook("08_verdict").
- *Few instances.* A test on #pairs pairs detects only consistent differences. The tests speak for instances like
  these, and not for construction at large.
- *Uneven tuning,* on one instance. #holds(tuning-runs.len() > rival-tuning-runs)[SRFO had more runs than
    any rival] (#tuning-runs.len() against at most #rival-tuning-runs), within the paper's ranges, and
  the rivals had wider ranges of ours. The interleaved reading borrows the shared one's levels
  #notebook("03_tuning").
- *A yardstick chosen after the results,* against fronts that are not proved optimal. @leads shows the
  others.

None of this shows what the authors' code does on the authors' data. They offer their data on request,
and we have not asked. Code and data would settle most of what is open.

= How to rerun it

In the project's repository, on Linux with Python and make:

```sh
make reproduce     # installs the locked packages, runs the notebooks, writes outputs/
make article       # this PDF, from outputs/
make supplement    # the notebooks and the manual as a site, in build/supplement
```

Runs are seeded and counted in schedules, so the tables repeat. Two sets of results are stored, and the
first command does not compute them again: the slow checks, such as the longer runs, which `make slow`
repeats, and the suite from PSPLIB, whose files we do not ship (see `docs/study.md`). The executed notebooks are in `outputs/notebooks`. This
article reads its results from the tables in `outputs`, and its build fails if they no longer support
a direction that it states.

#bibliography("/docs/references.bib", title: "References", style: "ieee")
