"""Under either interpreter: our values for the figures that other people published."""

from prover.metrology.fixed import Fixed
from prover.metrology.liquid import Liquid, densitometer

certificate = "k0 -1277.53 k1 -0.299673 k2 0.00135555 k18 -1.90175e-5 k19 0.0154297 "
certificate += "k20a -2.31789e-4 k20b 1.2499e-6 k21a 0.198986 k21b -0.00319623"
words = certificate.split()
coefficients = {words[at]: Fixed(words[at + 1]) for at in range(0, len(words), 2)}
reading = Fixed("836.15"), Fixed("27.3"), Fixed("2.45")

print(Liquid("crude").from_reading(*reading).rho15)
print(Liquid("product").from_reading(*reading).rho15)
print(Liquid("crude").oil(Fixed("836.15")).gamma(Fixed("27.3")))
print(Liquid("crude").oil(Fixed(830)).density(Fixed(30), Fixed("1.4")))
print(densitometer(coefficients, Fixed.ratio(10**6, 730), Fixed(10), Fixed("0.1")))
