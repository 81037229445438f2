"""PRAS's rules on a copper plate, for all replications at once. It shares no code with Tan45.

It follows the description of PRASCore 0.8's dispatch, but for the rounding of energy to whole numbers: generators and
inflow serve load, then stores with the most hours left, then demand response. Surplus repays debts, and then charges.
"""

import h5py
import numpy as np


def _items(root, group):
    if group not in root:
        return []
    data = {name: root[group][name][()] for name in root[group] if name != "_core"}
    return [{name: values[:, n] for name, values in data.items()} for n in range(len(root[group]["_core"]))]


def _as_generator_storage(item):
    grid = {"gridinjectioncapacity": item["dischargecapacity"], "gridwithdrawalcapacity": item["chargecapacity"]}
    return item | grid | {"inflow": 0 * item["chargecapacity"]}


def _availability(item, random, replications):
    """Yields each hour's values, and whether the item is up."""
    failure, repair = item["failureprobability"], item["repairprobability"]
    up = random.random(replications) < repair[0] / (failure[0] + repair[0])
    for hour in range(len(failure)):
        if hour:
            up = up ^ (random.random(replications) < np.where(up, failure[hour], repair[hour]))
        yield {name: values[hour] for name, values in item.items()}, up


def _in_turn(amount, limits, priority):
    """Shares an amount among `[item, replication]` limits, the lowest priority first."""
    order = np.argsort(priority, axis=0, kind="stable")
    ordered, shares = np.take_along_axis(limits, order, 0), np.zeros(limits.shape)
    np.put_along_axis(shares, order, np.clip(amount - (ordered.cumsum(0) - ordered), 0, ordered), 0)
    return shares


def _columns(histories, replications):
    """The hour's values as `[item, 1]` arrays by dataset, and availability as `[item, replication]`."""
    hour = [next(history) for history in histories]
    up = np.array([up for _, up in hour]).reshape(-1, replications)
    return (lambda name, absent=None: np.array([now.get(name, absent) for now, _ in hour], float)[:, None]), up


def unserved_mw(path, replications, seed=1):
    """`[hour, replication]`"""
    random = np.random.default_rng(seed)
    with h5py.File(path) as root:
        load = root["regions/load"][()].sum(axis=1)
        stores = [*map(_as_generator_storage, _items(root, "storages")), *_items(root, "generatorstorages")]
        groups = _items(root, "generators"), stores, _items(root, "demandresponses")
    generators, stores, lenders = ([_availability(item, random, replications) for item in items] for items in groups)
    stored, owed = np.zeros((len(stores), replications)), np.zeros((len(lenders), replications))
    hours_to_repay, unserved = np.full(owed.shape, -1), []
    for hour, load_mw in enumerate(load):
        generator, up = _columns(generators, replications)
        net = (generator("capacity") * up).sum(axis=0) - load_mw
        store, up = _columns(stores, replications)
        stored = np.minimum(stored * store("carryoverefficiency"), store("energycapacity"))
        direct = up * np.minimum(store("inflow"), store("gridinjectioncapacity"))
        net = net + direct.sum(axis=0)
        held = stored * store("dischargeefficiency")
        hours_left = held / np.maximum(store("dischargecapacity"), 1e-9)
        can_give = up * np.minimum(store("dischargecapacity"), store("gridinjectioncapacity") - direct)
        given = _in_turn(np.maximum(-net, 0), np.minimum(can_give, held), -hours_left)
        net = net + given.sum(axis=0)

        lender, lends = _columns(lenders, replications)
        owed = owed * (1 + lender("borrowedenergyinterest"))
        hours_to_repay = np.where(hours_to_repay < 0, lender("allowablepaybackperiod"), hours_to_repay) - 1
        hours_to_repay[owed <= 0] = -1
        can_lend = lends * np.minimum(lender("borrowcapacity"), lender("energycapacity") - owed)
        lent = _in_turn(np.maximum(-net, 0), can_lend, -hours_to_repay)
        repaid = _in_turn(np.maximum(net, 0), lends * np.minimum(lender("paybackcapacity"), owed), hours_to_repay)
        net, owed = net + (lent - repaid).sum(axis=0), owed + lent - repaid
        due = owed * ((hours_to_repay == 0) | (hour == len(load) - 1))
        owed = owed - due

        room = up * np.minimum(store("chargecapacity"), (store("energycapacity") - stored) / store("chargeefficiency"))
        spill = np.minimum(room, up * store("inflow") - direct)
        can_take = np.minimum(room - spill, direct + store("gridwithdrawalcapacity"))
        taken = spill + _in_turn(np.maximum(net, 0), can_take, hours_left)
        stored = stored + taken * store("chargeefficiency") - given / store("dischargeefficiency")
        unserved.append(np.maximum(-net, 0) + due.sum(axis=0))
    return np.array(unserved)


def pras_indices(path, replications):
    """Hours and MWh, each as a mean and its standard error."""
    unserved = unserved_mw(path, replications)
    totals = (unserved > 1e-6).sum(axis=0), unserved.sum(axis=0)
    return [(total.mean(), total.std() / np.sqrt(replications)) for total in totals]
