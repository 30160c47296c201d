// The study's tables, and the means to quote and to check them.

#let readings = ("literal", "shared", "interleaved")
#let names = (srfo: "SRFO", nsga3: "NSGA-III", moabc: "MOABC", mosmo: "MOSMO")

// Show `words`, or stop the build if the tables do not support them.
#let holds(condition, words) = {
  assert(condition, message: "The tables no longer support: " + repr(words))
  words
}

#let number = regex("^-?\d+(\.\d+)?(e[-+]?\d+)?$")
#let parsed(cell) = {
  if cell in ("True", "False") { return cell == "True" }
  if cell.contains(number) { float(cell) } else { cell }
}

// A table's rows, each a dictionary by column.
#let load(name, folder: "tables") = {
  let (head, ..rows) = csv("/outputs/" + folder + "/" + name + ".csv")
  rows.map(cells => head.zip(cells.map(parsed)).to-dict())
}

// The rows with these values. There must be some, or a check of all of them would be empty.
#let where(rows, ..values) = {
  let found = rows.filter(row => values.named().pairs().all(((key, value)) => row.at(key) == value))
  assert(found != (), message: "The tables have no row with " + repr(values.named()))
  found
}

#let one(rows, ..values) = {
  let found = where(rows, ..values)
  assert(found.len() == 1, message: "The tables have several rows with " + repr(values.named()))
  found.first()
}

#let by-reading(rows, ..values) = readings.map(r => (r, one(rows, reading: r, ..values))).to-dict()
#let column(rows, key) = rows.map(row => row.at(key))
#let mean(rows, key) = column(rows, key).sum() / rows.len()

// Each of the four algorithms' mean of a column.
#let means(rows, key) = names.keys().map(a => (a, mean(where(rows, algorithm: a), key))).to-dict()
#let lowest(values) = values.keys().sorted(key: name => values.at(name)).first()
#let highest(values) = values.keys().sorted(key: name => values.at(name)).last()

#let fixed(value, digits: 3) = {
  let units = int(calc.round(calc.abs(value) * calc.pow(10, digits)))
  let figures = "0" * calc.max(0, digits + 1 - str(units).len()) + str(units)
  if value < 0 and units > 0 { "−" }
  if digits == 0 { figures } else { figures.slice(0, -digits) + "." + figures.slice(-digits) }
}
#let signed(value) = if fixed(value).starts-with("−") { fixed(value) } else { "+" + fixed(value) }
#let percent(share, digits: 0) = fixed(100 * share, digits: digits) + "%"
#let count(value) = str(int(value)).clusters().rev().chunks(3).map(array.join).join(",").rev()
#let span(values, format) = format(calc.min(..values)) + " to " + format(calc.max(..values))
#let series(values) = values.dedup().map(count).join(", ", last: " and ")

// The runs.
#let benchmark = one(load("benchmark_run"))
#let ablation = one(load("ablation_run"))
#let instances = load("benchmark_instances")
#let slow-run(check) = one(load("benchmark_run", folder: "slow/" + check + "/tables"))
#let rival-tuning-runs = {
  let runs = load("taguchi_rival_runs")
  calc.max(..column(runs, "algorithm").dedup().map(rival => where(runs, algorithm: rival).len()))
}

// SRFO against its rivals.
#let added = load("benchmark_added")
#let public-runs = load("benchmark_metrics", folder: "public/tables")
#let case-summary = load("case_summary")
#let tests = load("wilcoxon") + load("wilcoxon_further")
#let public-tests = load("wilcoxon", folder: "public/tables")
#let winners(rows, ..values) = column(where(rows, ..values), "better").dedup()

#let leads = load("verdict_leads")
#let study = by-reading(leads, choice: "As in the study")
#let public = by-reading(leads, choice: "Suite: merged from PSPLIB")
#let case = by-reading(leads, choice: "Suite: the case, by seed")
#let pattern(suite) = column(suite.values(), "better")

// Under how many of the other choices SRFO is significantly ahead of its best rival, and behind.
#let tally(reading) = {
  let others = where(leads, reading: reading).filter(row => row != study.at(reading))
  (
    choices: others.len(),
    ahead: others.filter(row => row.better == "srfo").len(),
    behind: others.filter(row => row.better == row.rival).len(),
  )
}

// The other choices that run nothing new: another yardstick, or the same runs as they stood earlier.
#let rejudged = column(leads, "choice").dedup().filter(choice => {
  let (kind, ..detail) = choice.split(": ")
  if kind == "Budget" { return int(detail.first().replace(",", "")) < benchmark.evaluations }
  kind in ("Corner", "Pooled runs")
})

// Each algorithm that takes the lead in mean score, and the budget at which it does.
#let course = load("benchmark_course")
#let leaders(reading) = {
  let rows = where(course, reading: reading)
  let changes = ()
  for budget in column(rows, "evaluations").dedup().sorted() {
    let leader = highest(means(where(rows, evaluations: budget), "score"))
    if changes == () or changes.last().name != leader { changes.push((name: leader, from: budget)) }
  }
  changes
}

// Whether every algorithm's mean score rises between the last two budgets, under every reading.
#let still-climbing = readings.all(reading => {
  let budgets = column(course, "evaluations").dedup().sorted().slice(-2)
  let (before, last) = budgets.map(b => means(where(course, reading: reading, evaluations: b), "score"))
  names.keys().all(name => last.at(name) > before.at(name))
})

// The parts.
#let effects = load("ablation_effects")
#let effect(comparison) = by-reading(effects, comparison: comparison)
#let helps(row) = row.significant and row.gain > 0
#let harms(row) = row.significant and row.gain < 0
#let variant(name, reading) = one(load("ablation_more_stored"), comparison: name, reading: reading)
#let spread(cause, among: "two") = {
  one(load("ablation_variance"), cause: cause).at(among + " strategies")
}

// On how many instances one kid beats the family, as a mean over all readings.
#let ablation-runs = load("ablation_scores")
#let one-kid-wins = {
  let (family, kid) = ("srfo", "srfo-one-kid").map(name => where(ablation-runs, variant: name))
  let score(rows, instance) = mean(where(rows, instance: instance), "score")
  column(instances, "instance").filter(name => score(kid, name) > score(family, name)).len()
}

// The algorithms' share of the sum of squares under one reading, less each instance's mean.
#let spread-within(reading) = {
  let rows = where(ablation-runs, reading: reading).filter(row => row.variant in names)
  let centred = column(instances, "instance").map(name => {
    let own = where(rows, instance: name)
    let centre = mean(own, "score")
    own.map(row => (algorithm: row.variant, score: row.score - centre))
  }).flatten()
  let mean-square(values) = values.map(value => value * value).sum() / values.len()
  mean-square(means(centred, "score").values()) / mean-square(column(centred, "score"))
}

// The verdicts on the one claim whose text holds `words`.
#let verdicts(words, suite: "") = {
  let claim = one(load("claims").filter(row => words in row.claim))
  readings.map(reading => claim.at(reading + suite + "_verdict"))
}
