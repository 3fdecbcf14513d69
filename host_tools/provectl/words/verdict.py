"""Why a proving did not pass and what to do next, and its warnings. `findings.sentence` rounds the facts."""

EN = {
    "outlier": "Point {point} ({subject}): S is {s} %, over the limit of {limit} %, and run {run} is an "
    "outlier. Strike it out and make one more run.",
    "scatter": "Point {point} ({subject}): S is {s} %, over the limit of {limit} %, with no outlier. Find "
    "the cause and repeat the point.",
    "flow_strays": "Point {point} ({subject}): the flow in run {run} is {shift} % from the point's mean, "
    "over the limit of {limit} %. Strike the run out, steady the flow and make another.",
    "reference_flow_strays": "Point {point}: in run {run}, the flow through {reference} is {shift} % from "
    "that at which it was proved, over the limit of {limit} %. Set that flow and repeat the run.",
    "too_few_points": "Points measured: {n}; the procedure needs {least}. Make more points.",
    "too_few_runs": "Point {point} ({subject}): counted runs: {n}; the procedure needs {least}. Make more "
    "runs.",
    "delta_over_limit": "δ is {delta} %, over the limit of {limit} %. Make more runs or more points, narrow "
    "the range of flow, or remove the cause of the greatest term, and prove again.",
    "point_failed_twice": "Point {point} has failed a second time. The procedure ends the verification here.",
    "range_failed_twice": "The range has failed a second time. The procedure ends the verification here.",
    "advise_narrower_range": "The greatest term is {term}, {theta} %: the factor changes with flow. Narrow "
    "the range, or use a table of points where the procedure allows one.",
    "advise_more_points": "The greatest term is {term}, {theta} %. Add points where the factor changes most.",
    "advise_higher_flow": "The greatest term is {term}, {theta} %. Raise the least flow of the range.",
    "advise_narrower_temperatures": "The greatest term is {term}, {theta} %. Raise the least flow, or "
    "narrow the working range of temperature.",
    "advise_pressure_correction": "The greatest term is {term}, {theta} %. Turn on pressure correction in "
    "the meter, and prove again.",
    "advise_more_runs": "The greatest term is {term}, {theta} %. Make more runs at each point.",
    "advise_better_reference": "The greatest term is {term}, {theta} %. More runs will not help: check that "
    "figure against its certificate, or use a better instrument.",
    "liquid_not_covered": "The procedure does not cover this liquid ({kind}); the same formulas were used.",
    "prover_not_covered": "The procedure does not cover this prover ({kind}); the same formulas were used.",
    "outlier_under_floor": "Point {point} ({subject}): without the procedure's floor of 0.001 under the "
    "standard deviation, the outlier test would name run {run}.",
    "points_out_of_order": "The points were not made in rising or falling order of flow.",
    "points_far_apart": "Points {low} and {high} lie {gap} m³/h apart; 20 % of the meter's greatest flow is "
    "{widest} m³/h.",
    "low_back_pressure": "Point {point}, run {run}: the pressure at the meter is {pressure} MPa, under the "
    "{needed} MPa that keeps the liquid from boiling.",
    "low_outlet_pressure": "Point {point}, run {run} ({subject}): the pressure is {pressure} MPa, under the "
    "{needed} MPa advised for the outlet.",
    "interpolations_differ": "Double chronometry and quadruple timing differ by more than {limit} % in "
    "{count} of the runs; most, {shift} %, at point {point}, run {run} ({subject}). The flow was not "
    "steady, or the pulses are uneven.",
    "whole_pulses": "Counts under {least} pulses are whole numbers; the procedure needs their fractions.",
    "reference_idle": "Point {point}: {reference} was proved, but its pulses are in none of the meter's "
    "runs.",
    "shared_sensor_differs": "The readings in {column} were not used: by [sensors], {used} stands for them.",
    "group_far": "The density at 15 °C is {rho15} kg/m³, far outside the pinned group ({group}).",
    "installed_assumed": "The site file gives no installed factor (meter.installed); {installed} was taken.",
    "name:ref1": "reference meter 1",
    "name:ref2": "reference meter 2",
    "name:ref3": "reference meter 3",
    "name:prover": "the prover's error",
    "name:prover_volume": "the error of the prover's volume",
    "name:reference": "the reference's error",
    "name:temperature": "the thermometers' error",
    "name:density": "the densitometer's error",
    "name:computer": "the flow computer's error",
    "name:approximation": "the approximation",
    "name:zero": "the zero stability",
    "name:meter_temperature": "the temperature effect",
    "name:meter_pressure": "the pressure effect",
    "name:epsilon": "the random error",
}

RU = {
    "outlier": "Точка {point} ({subject}): СКО {s} % выше предела {limit} %, измерение {run} — промах. "
    "Исключите его и выполните ещё одно измерение.",
    "scatter": "Точка {point} ({subject}): СКО {s} % выше предела {limit} %, промах не выявлен. Устраните "
    "причину и повторите точку.",
    "flow_strays": "Точка {point} ({subject}): расход в измерении {run} отличается от среднего на {shift} % "
    "при пределе {limit} %. Исключите измерение, стабилизируйте расход и выполните новое.",
    "reference_flow_strays": "Точка {point}: в измерении {run} расход через {reference} отличается от "
    "расхода при его поверке на {shift} % при пределе {limit} %. Установите тот же расход и повторите "
    "измерение.",
    "too_few_points": "Число точек расхода: {n}, требуется не менее {least}. Добавьте точки.",
    "too_few_runs": "Точка {point} ({subject}): учтено измерений: {n}, требуется не менее {least}. "
    "Выполните дополнительные измерения.",
    "delta_over_limit": "Погрешность δ = {delta} % выше предела {limit} %. Добавьте измерения или точки, "
    "сузьте диапазон расхода либо уменьшите наибольшую составляющую и повторите поверку.",
    "point_failed_twice": "В точке {point} условие не выполнено во второй раз. По методике поверка на этом "
    "закончена.",
    "range_failed_twice": "В диапазоне условие не выполнено во второй раз. По методике поверка на этом "
    "закончена.",
    "advise_narrower_range": "Наибольшая составляющая — {term}, {theta} %: коэффициент зависит от расхода. "
    "Сузьте диапазон или, если методика это допускает, задайте коэффициенты по точкам.",
    "advise_more_points": "Наибольшая составляющая — {term}, {theta} %. Добавьте точки там, где коэффициент "
    "меняется сильнее всего.",
    "advise_higher_flow": "Наибольшая составляющая — {term}, {theta} %. Поднимите нижний предел расхода.",
    "advise_narrower_temperatures": "Наибольшая составляющая — {term}, {theta} %. Поднимите нижний предел "
    "расхода или сузьте рабочий диапазон температуры.",
    "advise_pressure_correction": "Наибольшая составляющая — {term}, {theta} %. Включите в расходомере "
    "коррекцию по давлению и повторите поверку.",
    "advise_more_runs": "Наибольшая составляющая — {term}, {theta} %. Добавьте измерения в каждой точке.",
    "advise_better_reference": "Наибольшая составляющая — {term}, {theta} %. Новые измерения её не "
    "уменьшат: сверьте значение со свидетельством или примените более точное средство измерений.",
    "liquid_not_covered": "Методика не распространяется на эту среду ({kind}); расчёт выполнен по тем же "
    "формулам.",
    "prover_not_covered": "Методика не распространяется на эту ПУ ({kind}); расчёт выполнен по тем же "
    "формулам.",
    "outlier_under_floor": "Точка {point} ({subject}): без нижней границы СКО 0,001, заданной методикой, "
    "промахом было бы признано измерение {run}.",
    "points_out_of_order": "Точки пройдены не в порядке возрастания или убывания расхода.",
    "points_far_apart": "Между точками {low} и {high} — {gap} м³/ч, а 20 % наибольшего расхода составляют "
    "{widest} м³/ч.",
    "low_back_pressure": "Точка {point}, измерение {run}: давление у расходомера {pressure} МПа ниже "
    "{needed} МПа, при которых исключена кавитация.",
    "low_outlet_pressure": "Точка {point}, измерение {run} ({subject}): давление {pressure} МПа ниже "
    "рекомендованных на выходе {needed} МПа.",
    "interpolations_differ": "Два способа интерполяции импульсов расходятся более чем на {limit} % "
    "(измерений: {count}); сильнее всего, на {shift} %, в точке {point}, измерении {run} ({subject}). "
    "Расход был нестабилен или импульсы неравномерны.",
    "whole_pulses": "Числа импульсов меньше {least} записаны целыми; методика требует учитывать доли.",
    "reference_idle": "Точка {point}: {reference} поверен, но его импульсы не вошли ни в одно измерение.",
    "shared_sensor_differs": "Значения {column} не использованы: датчик общий, вместо них взяты {used}.",
    "group_far": "Плотность при 15 °C, {rho15} кг/м³, далека от заданной группы ({group}).",
    "installed_assumed": "Установленный коэффициент (meter.installed) не задан; принято значение "
    "{installed}.",
    "name:meter": "поверяемый расходомер",
    "name:ref1": "эталонный ПР 1",
    "name:ref2": "эталонный ПР 2",
    "name:ref3": "эталонный ПР 3",
    "name:crude": "нефть",
    "name:product": "нефтепродукт",
    "name:lube": "смазочное масло",
    "name:gasoline": "бензины",
    "name:transition": "переходная группа",
    "name:jet": "реактивные топлива",
    "name:fuel-oil": "дизельные топлива и мазуты",
    "name:unidirectional": "трубопоршневая однонаправленная",
    "name:bidirectional": "трубопоршневая двунаправленная",
    "name:compact": "компакт-прувер",
    "name:prover": "погрешность ПУ",
    "name:prover_volume": "погрешность вместимости ПУ",
    "name:reference": "погрешность эталона",
    "name:temperature": "погрешность термометров",
    "name:density": "погрешность плотномера",
    "name:computer": "погрешность ИВК",
    "name:approximation": "аппроксимация",
    "name:zero": "нестабильность нуля",
    "name:meter_temperature": "влияние температуры",
    "name:meter_pressure": "влияние давления",
    "name:epsilon": "случайная погрешность",
}
