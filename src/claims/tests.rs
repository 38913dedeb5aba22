use super::Verdict::*;
use super::factor::Inequality;
use super::*;
use crate::base::exact::{Rational, fraction, whole};
use crate::base::ids::Id;
use crate::base::settings::Settings;
use crate::caching::{Placement, Route, Solution, check};
use crate::facility::exact::{self, Form};
use crate::facility::{self, Costs, Parts, Roads};
use crate::graph::Graph;
use crate::methods::{Methods, Parameters, StageTwo, Task, Trial, run_for_claims};
use crate::reduction::{DEFAULT_C, Variant};
use crate::testing::{caching_json, fixture};

/// Evidence that a test can bend before it is judged.
struct Case {
    instance: Instance,
    optimum: (u64, u64),
    reduction: Reduction,
    reduced: Option<facility::Solved>,
    runs: Vec<Run>,
    conjecture: Option<Guarantee>,
}

impl Case {
    fn new(instance: Instance, optimum: u64, method: &str) -> Self {
        let (method, settings) = (Methods::default().find(method).unwrap(), Settings::default());
        let run = run_for_claims(&*method, &Task::new(&instance, Parameters::default(), &settings), true);
        let reduction = Reduction::new(&instance, DEFAULT_C, Variant::General).unwrap();
        Self {
            instance,
            optimum: (optimum, optimum),
            reduction,
            reduced: None,
            runs: vec![run.unwrap()],
            conjecture: None,
        }
    }

    fn solved(mut self) -> Self {
        self.reduced =
            Some(exact::solve(&self.reduction.instance, Form::Compact, None, &Settings::default()).unwrap());
        self
    }

    fn broken(mut self, change: impl FnOnce(&mut Parts)) -> Self {
        let mut parts = Parts::clone(&self.reduction.instance);
        change(&mut parts);
        self.reduction.instance = facility::Instance::new(parts).unwrap();
        self.solved()
    }

    fn evidence(&self) -> Evidence<'_> {
        let Self { instance, optimum, reduction, reduced, runs, conjecture } = self;
        Evidence {
            instance,
            optimum: between(*optimum),
            reduction: Ok(reduction),
            reduced: reduced.as_ref().ok_or("off"),
            runs,
            conjecture: conjecture.as_ref(),
        }
    }

    fn claim(&self, statement: Statement) -> Claim {
        self.evidence().judge(statement, self.runs.first()).unwrap()
    }

    #[track_caller]
    fn expect(&self, statement: Statement, verdict: Verdict, words: &str) {
        let claim = self.claim(statement);
        assert!(claim.verdict() == verdict && claim.detail().contains(words), "{claim}");
    }

    fn draw(&mut self) -> &mut StageTwo {
        &mut self.runs[0].draws.as_mut().unwrap()[0]
    }
}

fn between((lower, upper): (u64, u64)) -> Bounds {
    Bounds::between(lower, upper).map(whole)
}

fn fig2() -> Case {
    Case::new(fixture("fig2"), 2, "greedy")
}

fn with_edge(parts: &mut Parts, edge: usize, length: i128) {
    let Costs::Graph(roads) = &parts.costs else { panic!() };
    let mut edges = roads.graph.edges().to_vec();
    edges[edge].2 = length;
    let graph = Graph::new(roads.graph.node_count(), edges);
    parts.costs =
        Costs::Graph(Box::new(Roads::new(graph, roads.facility_nodes.clone(), roads.client_nodes.clone())));
}

#[test]
fn the_true_reduction_passes_every_general_claim() {
    let case = fig2().solved();
    let claims: Vec<_> =
        case.evidence().judge_all().iter().map(|it| (it.id(), it.method().is_none(), it.verdict())).collect();
    assert_eq!(
        claims,
        ["metric", "lemma-2", "lemma-3", "theorem-1", "bound-15"].map(|id| (id.to_owned(), true, Holds))
    );
    assert_eq!(
        case.claim(Statement::Theorem1).to_string(),
        "theorem-1: holds: Q* − D·h = 16.28 − 14.28 = 2 = opt"
    );
    case.expect(Statement::Lemma2, Holds, "1 solution lifted");
    case.expect(Statement::Lemma3, Holds, "of load 2 =");
    case.expect(Statement::Bound15, Holds, "opt = 2 ≥ Λ − ΣB = 13 − 15 = -2");
}

#[test]
fn one_filler_too_few_violates_theorem_1() {
    let case = Case::new(fixture("fig3"), 6, "greedy")
        .broken(|parts| parts.clients.values_mut().last().unwrap().count -= 1);
    case.expect(Statement::Theorem1, Violated, "15.71 − 11.22 = 4.49, but opt = 6");
    case.expect(Statement::Lemma2, Violated, "it costs 16.71, not 6 + 11.22");
    case.expect(Statement::Lemma3, Violated, "has bandwidth for 2");
}

#[test]
fn one_cost_changed_violates_theorem_1() {
    // Edge 1 joins k1 to a(n1, i1), and edge 0 joins it to a_M.
    let dearer = fig2().broken(|parts| with_edge(parts, 1, 52));
    dearer.expect(Statement::Theorem1, Violated, "2.01, but opt = 2");
    dearer.expect(Statement::Lemma3, Violated, "load 2, but Q* − D·h = 2.01");
    dearer.expect(Statement::Metric, Holds, "");
    fig2().broken(|parts| with_edge(parts, 0, 900)).expect(
        Statement::Metric,
        Violated,
        "request(k1 / i1) has a stated cost of 9",
    );
}

#[test]
fn a_reduced_instance_without_a_solution_violates_theorem_1() {
    let case = fig2().broken(|parts| parts.facilities.values_mut().for_each(|it| it.capacity = Some(1)));
    case.expect(Statement::Theorem1, Violated, "has no solution");
    case.expect(Statement::Lemma2, Violated, "the lift of the solution of greedy fails");
}

#[test]
fn bounds_decide_only_what_they_can() {
    let mut case = fig2();
    case.expect(Statement::Theorem1, Undecided, "off");
    case = case.solved();
    for (optimum, verdict) in
        [((1, 2), Undecided), ((2, 3), Undecided), ((0, 1), Violated), ((3, 4), Violated)]
    {
        case.optimum = optimum;
        case.expect(Statement::Theorem1, verdict, &format!("opt = [{}, {}]", optimum.0, optimum.1));
    }
    case.optimum = (2, 2);
    let best = case.reduced.as_ref().and_then(facility::Solved::checked).cloned();
    case.reduced = Some(facility::Solved::bounded(best, 1528));
    case.expect(Statement::Theorem1, Undecided, "= [1, 2] and opt = 2");
    case.expect(Statement::Lemma3, Undecided, "proven optimal");
    case.reduced = Some(facility::Solved::bounded(None, 1528));
    case.expect(Statement::Theorem1, Undecided, "[1, ∞)");
    case.runs.clear();
    case.expect(Statement::Lemma2, Undecided, "no method");

    let mut case = Case::new(fixture("fig3"), 6, "greedy");
    for (optimum, verdict) in [((6, 9), Holds), ((5, 6), Undecided), ((5, 5), Violated)] {
        case.optimum = optimum;
        case.expect(Statement::Bound15, verdict, "10 − 4 = 6");
    }
}

#[test]
fn an_inequality_has_every_verdict() {
    let judge = |values: &[u64], randomised, optimum, idle: Option<u64>| {
        let (values, optimum) = (values.iter().map(|&it| whole(it)).collect(), &between(optimum));
        let finding =
            Inequality { noun: "load", values, randomised, optimum, idle: idle.map(whole) }.judge(&whole(3));
        (finding.verdict, finding.detail, finding.strain)
    };
    assert_eq!(judge(&[12], false, (4, 4), Some(13)), (Holds, "load 12 ≤ 3 × 4 (ratio 3)".into(), 1.0));
    assert_eq!(judge(&[18], false, (4, 4), None), (Violated, "load 18 > 3 × 4 (ratio 4.5)".into(), 1.5));
    assert_eq!(judge(&[0], false, (0, 0), None), (Holds, "load 0 ≤ 3 × 0".into(), 0.0));
    assert_eq!(judge(&[12], false, (4, 4), Some(12)).0, Vacuous);
    assert_eq!([15, 16].map(|load| judge(&[load], false, (4, 5), None).0), [Undecided, Violated]);
    // One draw, or one of several, refutes no expectation.
    assert_eq!(
        judge(&[20, 4], true, (4, 4), None),
        (Holds, "mean load of 2 seeds 12 ≤ 3 × 4 (ratio 3)".into(), 1.0)
    );
    assert_eq!(
        [&[20][..], &[20, 12], &[20, 13]].map(|loads| judge(loads, true, (4, 4), None).0),
        [Undecided, Undecided, Violated]
    );
}

#[test]
fn table_2_judges_both_factors_within_its_preconditions() {
    let trial = |cost: u64, overload: Option<Rational>| Trial {
        promised: [whole(5), whole(2)],
        reads_log: false,
        reconstructed: false,
        cost: whole(cost),
        overload,
        fullest: "f is full".into(),
        unmet: None,
        stopped: false,
    };
    let judge = |optimum, trials: &[&Trial]| judge_table_2(&Premises { optimum, idle: None }, trials, false);
    let (known, good) = (|| Ok(between((2, 2))), trial(10, Some(whole(2))));
    assert_eq!(judge(known(), &[&good]).detail, "cost 10 ≤ 5 × 2 (ratio 5); load/capacity 2 ≤ β = 2");
    assert!(judge(known(), &[&Trial { reads_log: true, ..good.clone() }]).detail.ends_with("as log₂ V"));
    assert_eq!(judge(known(), &[&trial(11, Some(whole(1)))]).verdict, Violated);
    for overload in [Some(fraction(201, 100)), None] {
        assert_eq!(judge(known(), &[&trial(1, overload.clone()), &good]).detail, "f is full, past β = 2");
        assert_eq!(
            judge(Ok(Bounds { lower: whole(2), upper: None }), &[&trial(1, overload)]).verdict,
            Undecided
        );
    }
    assert_eq!(judge(Err("no metric"), &[&good]).verdict, NotApplicable);
    assert_eq!(
        judge(known(), &[&Trial { unmet: Some("unequal".into()), ..good.clone() }]).verdict,
        NotApplicable
    );
    assert_eq!(
        [judge(known(), &[&Trial { stopped: true, ..good.clone() }]).verdict, judge(known(), &[]).verdict],
        [Undecided; 2]
    );
}

#[test]
fn fig_3_has_the_stated_constants_and_empty_bounds() {
    let case = Case::new(fixture("fig3"), 6, "facility-1");
    case.expect(Statement::Table2, Vacuous, "9 × [11.22, ∞)");
    let case = case.solved();
    case.expect(Statement::Table2, Vacuous, "caching nothing (21.22)");
    // c′ = 1.87, so 9 + 8c′ = 23.96; 3·4 + 1 = 13; and 10 − 13·4 = −42.
    case.expect(Statement::Theorem2, Vacuous, "≤ 23.96 × 6");
    case.expect(Statement::Theorem2, Vacuous, "≤ 13 × 2");
    case.expect(Statement::Theorem3, Vacuous, "23.96 × c″, and c″ has the denominator -42");
    assert_eq!(case.claim(Statement::Theorem3).method(), Some("facility-1"));
    assert_eq!(case.evidence().judge_all().len(), 5 + 4);
}

#[test]
fn theorems_2_and_3_say_why_they_are_empty_or_do_not_apply() {
    for statement in [Statement::Theorem2, Statement::Theorem3] {
        Case::new(fixture("fig2"), 2, "facility-1").expect(statement, NotApplicable, "equal capacities");
        Case::new(fixture("fig2"), 2, "facility-4").expect(
            statement,
            Vacuous,
            "c′ is undefined, as Λ − ΣB = -2",
        );
        let mut case = Case::new(fixture("fig3"), 6, "facility-1");
        case.draw().trial.promised = [whole(0), whole(1)];
        case.expect(statement, Vacuous, "the factor -1.87 is not positive");
        case.runs[0].draws = Some(Vec::new());
        case.expect(statement, Undecided, "no answer");
    }
}

#[test]
fn theorems_2_and_3_can_hold_and_can_fail() {
    let instance = caching_json(
        r#"{"files": 2, "stations": [{"id": "n", "storage": 1, "bandwidth": 4}, {"id": "m", "storage": 1, "bandwidth": 2}],
            "users": [{"id": "k", "in_range": ["n", "m"], "requests": {"1": 30}}]}"#,
    );
    let mut case = Case::new(instance, 24, "facility-4");
    let sending = |case: &mut Case, beta: Rational, [to_n, to_m]: [u64; 2]| {
        let routes = [(0, to_n), (1, to_m)]
            .map(|(station, count)| Route::new(Id::new(0), Id::new(0), Id::new(station), count));
        let solution =
            Solution::new((0..2).map(|station| (Id::new(station), Id::new(0))).collect(), routes.into());
        let literal = check(
            &case.instance,
            Solution::with_feasible_routes(&case.instance, solution.placement.clone(), &routes),
        )
        .unwrap();
        let draw = case.draw();
        (draw.trial.promised, draw.by_rules, draw.literal) = ([whole(1), beta], solution, literal);
    };
    // α = 1, so the load's factor is 1; the traffic's is (5/4 − 1)·2 + 1, and c″ = 24 / (30 − 1.5·6).
    sending(&mut case, fraction(5, 4), [5, 3]);
    case.expect(Statement::Theorem2, Holds, "load 22 ≤ 1 × 24 (ratio 0.917); traffic at m 3 ≤ 1.5 × 2");
    case.expect(Statement::Theorem3, Holds, "load 24 ≤ 1.143 × 24");
    case.expect(Statement::RulesFeasible, Holds, "only bandwidth: n serves 5");
    sending(&mut case, fraction(5, 4), [5, 4]);
    case.expect(Statement::Theorem2, Violated, "traffic at m 4 > 1.5 × 2");
    sending(&mut case, fraction(5, 4), [1, 1]);
    case.expect(Statement::Theorem2, Violated, "load 28 > 1 × 24");
    case.expect(Statement::Theorem3, Violated, "load 28 > 1.143 × 24");
    case.expect(Statement::RulesFeasible, Holds, "give a feasible solution");
    case.draw().by_rules.placement.insert(Id::new(0), Id::new(1));
    case.expect(Statement::RulesFeasible, Violated, "n caches 2 files");
    case.draw().by_rules.placement = Placement::default();
    case.expect(
        Statement::RulesFeasible,
        Violated,
        "does not cache it (6), the first of 2 broken constraints",
    );
}

#[test]
fn a_guarantee_is_judged_on_either_measure() {
    // Greedy has load 8 and serves 5; the optimum has load 2 and serves 11.
    let mut case = fig2();
    let guarantees = [
        (Guarantee::load_at_most(4, 1), (2, 2), Holds),
        (Guarantee::load_at_most(39, 10), (2, 2), Violated),
        (Guarantee::serves_at_least(5, 11), (2, 2), Holds),
        (Guarantee::serves_at_least(1, 2), (2, 2), Violated),
        (Guarantee::serves_at_least(1, 2), (2, 3), Undecided),
    ];
    for (guarantee, optimum, verdict) in guarantees {
        (case.conjecture, case.optimum) = (guarantee.ok(), optimum);
        case.expect(Statement::Conjecture, verdict, "");
    }
    case.expect(Statement::Conjecture, Undecided, "serves 5 against 0.5 × the optimum's [10, 11]");
    assert_eq!(case.claim(Statement::Conjecture).strain, 1.1);
    Case::new(fixture("fig2"), 2, "station-greedy").expect(Statement::Guarantee, Holds, "serves 10 ≥ 0.5");
    Case::new(fixture("fig2"), 2, "iterative").expect(Statement::Guarantee, NotApplicable, "n1 has 5 for 11");
}
