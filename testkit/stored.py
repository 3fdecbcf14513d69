"""A board with nothing but storage, and provings to put in it. Runs under MicroPython too."""

from prover.hardware import SEAL_JUMPER
from prover.identity import Guard
from prover.metrology.fixed import Fixed
from prover.storage.store import Store

NOW = 1_797_724_800  # 2026-12-20 00:00:00 UTC


class BareBoard:
    name = "virtual"
    serial = "E66130A1B2C3D4E5"
    simulated = True
    reset_cause = "power"

    def __init__(self, root: object, sealed: bool = False) -> None:
        self.root = str(root)
        self.sealed = sealed
        self.milliseconds = 0

    def feed(self) -> None:
        pass

    def link_ms(self) -> int:
        return self.milliseconds

    def sense(self) -> int:
        return SEAL_JUMPER if self.sealed else 0


class Booted:
    """What the link's handlers take for the application."""

    def __init__(self, root: object, sealed: bool = False) -> None:
        self.board = BareBoard(root, sealed)
        self.store = Store(self.board)  # type: ignore
        self.guard = Guard(self.board, self.store)  # type: ignore
        self.journal = self.store.journal


def usual_site(n: int) -> dict:
    """About 1.2 kB as JSON. From one `n` to the next, all about the meter and the protocol differs."""
    return {
        "procedure": "mass-pipe-prover",
        "meter": {
            "name": "Расходомер массовый " + str(n % 7),
            "serial": str(14_000_000 + n),
            "factor": "mf",
            "role": "working",
            "k_factor": str(75_200 + n),
            "installed": f"1.0{n % 10}1",
            "zero_stability": f"0.00{n % 9}3",
            "temperature_effect": "0.0002",
            "temperature_effect_flow": str(236 + n),
            "t_min": "5",
            "t_max": "40",
            "pressure_effect": "0.0022",
            "p_min": "0.5",
            "p_max": "2.5",
        },
        "errors": {"computer": "0.025", "prover_t": "0.2", "density_t": "0.15", "density": "0.3"},
        "liquid": {"kind": "crude", "name": "Нефть товарная"},
        "prover": {
            "name": "Установка трубопоршневая двунаправленная",
            "serial": "TPU-2207",
            "kind": "bidirectional",
            "diameter": "387.4",
            "wall": "9.53",
            "modulus": "207000",
            "linear_expansion": "0.0000112",
            "sections": [
                {"detectors": "1-2", "volume": "2.7120314", "theta_total": "0.036", "theta_volume": "0.005"}
            ],
        },
        "plan": {"flows": ["230", "300", "380"]},
        "protocol": {
            "number": f"{n}/2026",
            "place": "Приёмо-сдаточный пункт, блок измерительных линий",
            "owner": "Владелец системы измерений",
            "verifier": "Поверитель",
            "date": f"{1 + n % 28:02d}.12.2026",
            "line": str(1 + n % 4),
        },
    }


def usual_run(point: int, run: int) -> dict:
    """A round trip with seven readings, each number as long as a board makes it."""
    pulses = Fixed("176917.6918273") + run
    readings = {
        "prover_t_in": "19.712345",
        "prover_t_out": "19.641234",
        "prover_p_in": "1.028123",
        "prover_p_out": "0.977123",
        "density_t": "20.212345",
        "density_p": "1.144123",
        "density": "866.481234",
    }
    found = {
        "subject": "meter",
        "against": "prover",
        "point": point,
        "run": run,
        "detectors": "1-2",
        "time": NOW + 100 * run,
        "seconds": Fixed("36.612298016") + point,
        "meter_pulses": pulses,
        "pulses_double": pulses,
        "pulses_quadruple": pulses + Fixed("0.0012341"),
        "passes": [[pulses - Fixed("88458.1234567"), Fixed("18.306149008")]] * 2,
    }
    found.update({name: Fixed(readings[name]) for name in readings})
    return found


def add_proving(booted: Booted, given: dict, runs: int) -> int:
    booted.store.settings.save(given)
    booted.guard.settings_changed()
    number = booted.journal.begin(booted.store.settings.load(), booted.guard.booted)  # type: ignore
    for at in range(runs):
        booted.journal.add_run(usual_run(1 + at % 3, 1 + at // 3))
    booted.journal.check_room()
    outcome = {"verdict": "pass", "delta": Fixed(1) / 13, "factor": Fixed(1000) / 999, "spare": "0" * 32}
    booted.journal.finish(outcome)
    return number
