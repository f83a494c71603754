"""What must hold of the engine at any parameters."""

import numpy as np
import pytest
from fishery import CONFIGURATIONS, model
from numpy.testing import assert_allclose

from analysis.assessment import dynamics
from analysis.assessment.constants import BASAL_STEP_SD
from analysis.assessment.fit import evaluate, objective_of, starting_values
from analysis.assessment.likelihood import basal_roughness
from analysis.assessment.predation import attack

every = pytest.mark.parametrize(("name", "predation"), CONFIGURATIONS)
feeding = pytest.mark.parametrize("name", ["maram", "olrac"])


def run(built, **blocks):
    vector = starting_values(built, jitter=1)
    for block, value in blocks.items():
        built.blocks(vector)[block][:] = value
    return evaluate(built, vector)


@every
def test_an_unfished_stock_stays_pristine_for_a_century(name, predation):
    stock = run(model(name, predation), log_fishing=-200, deviations=0, log_k=np.log([300, 150])).stock
    assert len(stock.numbers) == 100
    assert_allclose(stock.numbers / stock.numbers[0], 1, rtol=1e-6)
    assert_allclose(stock.spawning[-1], [300, 150], rtol=1e-6)
    assert (stock.predation.max() > 0.2) == predation


@every
def test_deaths_add_up_by_cause(name, predation):
    built = model(name, predation)
    stock = run(built).stock
    steps = stock.step_numbers.shape[1]
    numbers, eaten = stock.step_numbers, stock.step_predation
    fishing, basal = stock.fishing[:, None] / steps, stock.basal / steps
    caught = stock.fishing * stock.exposed
    if built.structure.catch_equation == "baranov":
        total = fishing + basal + eaten
        natural = (basal + eaten) / total * numbers * -np.expm1(-total)
    else:
        spared = numbers * np.exp(-eaten)
        natural = numbers - spared - spared * np.expm1(-basal / 2) * (1 + np.exp(-basal / 2 - fishing))
    survivors = (stock.numbers - caught - natural.sum(axis=1)).reshape(100, -1, 16)
    later = stock.numbers.reshape(100, -1, 16)[1:]
    assert_allclose(later[..., 1:15], survivors[:-1, :, :14], rtol=1e-9)
    assert_allclose(later[..., 15], survivors[:-1, :, 14:].sum(axis=-1), rtol=1e-9)
    assert caught.sum() > 100


@feeding
def test_what_predators_eat_is_what_prey_lose(name):
    built = model(name, True)
    stock, weight = run(built).stock, built.data.life.weight_kg
    numbers, lost = stock.step_numbers[60, 1], stock.step_predation[60, 1]
    effort, eased = map(np.asarray, attack(built.structure, stock.hunger, weight, numbers)[1:])
    rates = np.repeat(effort, len(weight) // effort.shape[1], axis=1) * stock.hunger.preference * eased
    eaten_kt = rates @ (numbers * weight)
    assert eaten_kt.sum() > 1
    assert eaten_kt.sum() == pytest.approx((lost * numbers) @ weight, rel=1e-12)


def test_scarce_predators_eat_their_fixed_ration():
    built = model("olrac", True).weighted(appetite=1e-3)
    stock, life = run(built).stock, built.data.life
    numbers = stock.step_numbers[0, 0]
    lost_kt = life.species @ (numbers * -np.expm1(-stock.step_predation[0, 0]) * life.weight_kg)
    able = (built.data.menu.edible @ life.species.T) > 0
    assert_allclose(lost_kt, 1e-3 * numbers @ (built.data.menu.demand_kg * able) / 2, rtol=1e-8)


def test_holling_predation_stays_below_its_limit():
    stock = run(model("maram", True), log_other_prey=0, log_ration=3).stock
    assert 0.059 < stock.step_predation.max() <= 0.06


@feeding
def test_predation_at_zero_is_predation_off(name):
    on, off = model(name, True).weighted(appetite=0.0), model(name, False)
    level = 0.2 if name == "maram" else 2.0  # the fixed basal mortality; one that is clear of the floor under it
    without = run(off, log_mortality=np.log(level))
    shared = off.blocks(without.parameters) | {"log_mortality": np.log(level)}
    zero = run(on, **{block: value for block, value in shared.items() if block in dict(on.form.layout)})
    assert_allclose(zero.stock.numbers, without.stock.numbers, rtol=1e-9)
    for term in ("catches", "cpue", "surveys", "lengths"):
        assert_allclose(zero.terms[term], without.terms[term], rtol=1e-8)


def test_the_prior_on_basal_mortality_counts_steps_from_age_one_within_each_sex():
    built = model("olrac", True)
    found, structure = run(built), built.structure
    basal = np.ones((2, 2, structure.max_age + 1)) * [[[0.2], [0.4]], [[0.6], [0.8]]]
    basal[..., 0] = 3
    assert basal_roughness(structure, basal.ravel()) == 0
    basal[0, 1, 4] *= np.exp(-2 * BASAL_STEP_SD)  # a step down and a step up, each of two SDs, in one sex of two
    assert basal_roughness(structure, basal.ravel()) == pytest.approx(2)

    squares = (found.parameters - built.data.prior_mean) ** 2 * built.data.prior_precision / 2
    others = squares.sum() - found.terms["recruitment"].sum()
    assert found.terms["priors"] - others == pytest.approx(float(basal_roughness(structure, found.stock.basal)))


@pytest.mark.parametrize("name", ["maram", "olrac"])
def test_steepness_is_recruitment_at_a_fifth_of_k(name):
    built = model(name, False)
    blocks = built.blocks(starting_values(built, jitter=2))
    curve = dynamics.recruitment(built.structure, blocks)
    assert_allclose(curve(np.ones(2)), 1)
    assert_allclose(curve(np.full(2, 0.2)), dynamics.steepness(built.structure, blocks))


@pytest.mark.parametrize(
    ("name", "predation"),
    [pytest.param(*c, marks=() if c == ("maram", True) else pytest.mark.slow) for c in CONFIGURATIONS],
)
def test_gradients_match_finite_differences(name, predation):
    built = model(name, predation).weighted(appetite=0.5)
    objective, x, rng = objective_of(built), starting_values(built, jitter=1), np.random.default_rng(0)
    gradient = objective(x, 0.3).gradient
    for block, _ in built.form.layout:
        direction = np.zeros_like(x)
        own = built.blocks(direction)[block]
        own[:] = rng.normal(size=own.shape)
        up, down = (objective(x + step * direction, 0.3).value for step in (1e-6, -1e-6))
        assert gradient @ direction == pytest.approx((up - down) / 2e-6, rel=1e-5, abs=1e-5), block
