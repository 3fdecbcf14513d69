"""What lies in which file on a board, and so when it takes RAM."""

# Each unit, and how the paths of its sources begin. A source goes into the first unit that takes it.
TRANSIENT = {  # loaded for a call, and gone from RAM with the last object that uses them
    "boards/pico/selftest.py": "boards/pico/selftest",
    "boards/pico/machines.py": "boards/pico/machines",
    "prover/ear.py": "prover/capture/ear",
    "prover/schema.py": "prover/site/keys prover/site/schema",
    "prover/rules.py": "prover/site/board_rules prover/site/rules",
    "prover/control.py": "prover/site/control_rules",
    "prover/metrology/routine.py": "prover/metrology/routine",
    "prover/api_rules.py": "prover/site/api_ranges prover/site/api_rules",
    "prover/measuring.py": "prover/measuring",
    "prover/revising.py": "prover/proving/changes prover/storage/revising",
    "prover/roster.py": "prover/storage/line_sums prover/storage/roster",
    "prover/choosing.py": "prover/proving/choosing",
    "prover/enrolling.py": "prover/proving/line_changes prover/storage/enrolling",
    "prover/switching.py": "prover/link/line_commands prover/proving/switching",
    "prover/idle.py": "prover/link/idle_commands prover/storage/clearing",
    "prover/unloading.py": "prover/proving/unloading",
    "prover/admission.py": "prover/proving/admission",
    "prover/shelf.py": "prover/proving/shelf",
    "prover/failures.py": "prover/proving/failures",
    "prover/metrology/fitness.py": "prover/metrology/fitness",
    "prover/listener.py": "prover/proving/listener",
    "prover/jobs.py": "prover/proving/job prover/proving/passes prover/proving/pulses "
    "prover/capture/interpolation",
}
LINGERING = ("prover/jobs.py",)  # of those, the ones that are in RAM when room is scarcest
KEPT = {  # from their first import on
    "boards/pico/__init__.py": "boards/pico/",
    "boards/virtual/__init__.py": "boards/virtual/",
    "boards/__init__.py": "boards/",
    "prover/scan.py": "prover/capture/scan",  # viper, which a virtual board may have to run plainly
    "prover/taking.py": "prover/capture/taking",  # a Pico has its own
    # What lies under prover/metrology/ has a checksum of its own. A site loads only its own procedure's unit.
    "prover/metrology/calculation.py": "prover/metrology/budget prover/metrology/calculation "
    "prover/metrology/coverage prover/metrology/liquid prover/metrology/reference prover/metrology/tally",
    "prover/metrology/mpms.py": "prover/metrology/api/",
    "prover/metrology/__init__.py": "prover/metrology/",
    "prover/__init__.py": "prover/__init__",
    "prover/app.py": "prover/",
}

# The overlays of a unit that is kept, and what each holds. Nothing here may be called under the heap's lock
# or from an interrupt, since loading allocates.
OVERLAYS = {
    "prover/app.py": {
        "prover/booting.py": """App.__init__ Controller.__init__ Store.__init__ Series.__init__ ending
            Settings.__init__ Audit._find_end Journal.__init__ Journal._find_end Guard.__init__
            Ledger.__init__ LinkServer.__init__ ModbusServer.__init__ Holding.__init__ Inputs.__init__
            Block.__init__""",
        # With the constructors that call these, or a boot would load it for each.
        "prover/configuring.py": """Controller.apply Sequence.configure Intake.configure Channel.configure
            Rate.configure Watch.configure Reading.__init__ Ledger.adopt Trip.set_sections Gate.__init__
            Sequence.__init__ Intake.__init__ Channel.__init__ Detectors.__init__ Switch.__init__
            Trip.__init__ Watch.__init__""",
        "prover/selecting.py": """Controller._select Intake.select Sequence.select setup_for Setup.__init__
            reading_names""",
        "prover/opening.py": "Ledger.begin Journal.begin Ledger._take_up",
        "prover/closing.py": "Ledger.finish Journal.finish",
        "prover/digesting.py": "outcome result",
        "prover/recording.py": "Audit._write Journal.strike Journal.repeat Clock.set Journal.outlier_struck",
        "prover/asking.py": """exclude Ledger.exclude Controller.listen Guard.identity Guard.settings_changed
            Journal.mark_pulled list_records run ModbusServer._identify ModbusServer.configure""",
        "prover/showing.py": "Inputs._fill Inputs._range Ledger.find",
        "prover/commanded.py": "Holding._control Controller.command",
        "prover/supplied.py": """Holding._supply Holding._confirm Holding._withhold Holding._refuse judge
            from_float_bits""",
        "prover/watched.py": "Inputs._freshen_live Inputs._put_live",
    },
    "prover/metrology/calculation.py": {
        "prover/metrology/preparing.py": "Calculation.__init__ Liquid.__init__",
        "prover/metrology/summing.py": "Calculation.summary Calculation._faults _add_to_range",
        "prover/metrology/judging.py": "Calculation._picked shortfalls",
        "prover/metrology/ranging.py": "over_range approximation",
        "prover/metrology/weighing.py": "mass_terms",
    },
    "prover/metrology/mpms.py": {
        "prover/metrology/mpms_setup.py": "ApiCalculation.__init__ Chain.__init__ Liquid.__init__",
        "prover/metrology/mpms_verdict.py": "point_of _add_factors unmet breaches summary_of",
    },
    "boards/pico/__init__.py": {
        "boards/pico/wiring.py": """Pico.__init__ Pico.set_input_polarity Pico.configure Stamper.__init__
            Background.__init__ Converters.__init__ Rs485.__init__ Rs485.configure Usb.__init__""",
    },
}
# Overlays that stay loaded throughout another's call, which would else load them again and again.
HOLDING = {"App.__init__": "prover/configuring.py prover/selecting.py"}
# Overlays that a site either never calls or calls all the time. They stay from their first call on.
STAYING = ("prover/commanded.py", "prover/supplied.py", "prover/watched.py")
