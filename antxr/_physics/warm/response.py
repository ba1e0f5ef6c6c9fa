"""The response H of Maxwellian electrons to an electrostatic wave, as compiled loops.

With Z the plasma dispersion function (Fried and Conte 1961), W(ζ) = 1 + ζ Z(ζ), the thermal speed
v, the gyrofrequency Ω and the gyroradius ρ = v/(√2 Ω),

    no field:    H = W((ω + iν)/(k v))
    in a field:  H = Σ_n Γ_n [W(ζ_n) + (nΩ/(k∥ v)) Z(ζ_n)]         (Harris's dispersion relation)
                 ζ_n = (ω + iν − nΩ)/(k∥ v),    Γ_n = I_n(k⊥²ρ²) exp(−k⊥²ρ²)

Where k⊥ρ is large, that sum has too many terms. An electron then leaves the wave at once, as if
there were no field, but meets it again after each turn m of its orbit:

    H = W((ω + iν)/(k v)) + 2i√π ζ⊥ exp(−ζ⊥²) Σ_m exp(2πim (ω + iν)/Ω − (πm k∥v/Ω)²)
    ζ⊥ = (ω + iν)/(k⊥ v),    m = 1, 2, …

Without collisions the susceptibility is χ = H/(k λ_D)².
"""

import numpy as np
from scipy.special import wofz

from ..jit import compiled, inlined
from ..memory import remembered

# Beyond this |ζ|, Landau damping is under 1e-16 and W follows its asymptotic series to 1e-9.
_ASYMPTOTIC = 6.5
_SERIES = tuple(np.cumprod(np.arange(1, 22, 2) / 2)[::-1].tolist())
# Within it, Z is a Taylor series about the nearest node of a square table.
_NODES_PER_UNIT = 8
_TERMS = 9
# The turns of an orbit that are summed one by one, where πk∥v/Ω is above the second number.
_TURNS, _FEW_TURNS = 12, 0.3


def unmagnetised(zeta: np.ndarray) -> np.ndarray:
    """H = W(ζ) for a complex array with Im ζ ≥ 0."""
    return _w_function(np.ascontiguousarray(zeta).ravel(), _taylor_table()).reshape(zeta.shape)


def magnetised(
    frequency: complex, gyro: float, speed: float, along: np.ndarray, across: np.ndarray
) -> np.ndarray:
    """H over (k⊥, k∥), where `frequency` is ω + iν.

    Γ_n depends on k⊥ alone and the bracket on k∥ alone, so the sum is one matrix product.
    """
    gamma = _gamma(speed / (np.sqrt(2) * gyro), across.tobytes())
    terms = _harmonic_terms(frequency, gyro, along * speed, gamma.shape[1], _taylor_table())
    return (gamma @ terms.view(float)).view(complex)


def weakly_magnetised(
    frequency: complex, gyro: float, speed: float, along: np.ndarray, across: np.ndarray
) -> np.ndarray:
    """`magnetised` for k⊥ρ above about 5."""
    result = unmagnetised(frequency / speed * (1 / np.sqrt(np.add.outer(across**2, along**2))))
    table = _taylor_table()
    _add_turns(result, frequency / gyro, along * (speed / gyro), across * (speed / gyro), table)
    return result


@remembered
def _taylor_table() -> np.ndarray:
    """Z's Taylor coefficients over (Im ζ, Re ζ, power), by the recurrence of Z′ = −2(1 + ζZ)."""
    nodes = np.arange(_ASYMPTOTIC * _NODES_PER_UNIT + 1) / _NODES_PER_UNIT
    zeta = nodes + 1j * nodes[:, None]
    series = [1j * np.sqrt(np.pi) * wofz(zeta)]
    series.append(-2 * (1 + zeta * series[0]))
    for power in range(2, _TERMS):
        series.append(-2 * (zeta * series[-1] + series[-2]) / power)
    return np.stack(series, axis=-1)


@inlined
def _far(real: float, imag: float) -> tuple[complex, complex]:
    """Z and W for a large ζ: W = −1/(2ζ²) − 3/(4ζ⁴) − …, which 1 + ζZ would lose to rounding."""
    scale = 1 / (real * real + imag * imag)
    inverse = complex(real * scale, -imag * scale)
    square, total = inverse * inverse, 0j
    for coefficient in _SERIES:
        total = complex(total.real - coefficient, total.imag) * square
    return (total - 1) * inverse, total


@inlined
def _near(real: float, imag: float, table: np.ndarray) -> tuple[complex, complex]:
    """Z and W from the table, which holds Re ζ ≥ 0 only, as Z(−ζ*) = −Z(ζ)*."""
    row, column = int(imag * _NODES_PER_UNIT + 0.5), int(abs(real) * _NODES_PER_UNIT + 0.5)
    offset = complex(abs(real) - column / _NODES_PER_UNIT, imag - row / _NODES_PER_UNIT)
    z = 0j
    for power in range(_TERMS - 1, -1, -1):
        z = z * offset + table[row, column, power]
    if real < 0:
        z = -z.conjugate()
    return z, 1 + complex(real, imag) * z


@compiled("c16[::1](c16[::1], c16[:, :, ::1])")
def _w_function(zeta: np.ndarray, table: np.ndarray) -> np.ndarray:
    result = np.empty_like(zeta)
    # The series is taken everywhere first, since a loop without a branch is vectorised.
    for index in range(len(zeta)):
        result[index] = _far(zeta[index].real, zeta[index].imag)[1]
    for index, each in enumerate(zeta):
        if each.real**2 + each.imag**2 < _ASYMPTOTIC**2:
            result[index] = _near(each.real, each.imag, table)[1]
    return result


@compiled("c16[:, ::1](c16[:, ::1], c16[::1])")
def colliding(response: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """H/(1 + share · (H − 1)), with one share for each column."""
    result = np.empty_like(response)
    for row in range(len(response)):
        for column, share in enumerate(shares):
            value = response[row, column]
            below = 1 + share * (value - 1)
            product, scale = value * below.conjugate(), 1 / (below.real**2 + below.imag**2)
            result[row, column] = complex(product.real * scale, product.imag * scale)
    return result


@compiled("c16[:, ::1](c16, f8, f8[::1], i8, c16[:, :, ::1])")
def _harmonic_terms(
    frequency: complex, gyro: float, doppler: np.ndarray, count: int, table: np.ndarray
) -> np.ndarray:
    """The brackets of H over (|n|, k∥), with n and −n added. `doppler` is k∥v, and increases."""
    result, scale = np.zeros((count, len(doppler)), np.complex128), 1 / doppler
    for n in range(1 - count, count):
        terms, detuning = result[abs(n)], frequency - n * gyro
        first_near = np.searchsorted(doppler, abs(detuning) / _ASYMPTOTIC)
        for index in range(first_near):
            z, w = _far(detuning.real * scale[index], detuning.imag * scale[index])
            terms[index] += w + n * gyro * scale[index] * z
        for index in range(first_near, len(doppler)):
            z, w = _near(detuning.real * scale[index], detuning.imag * scale[index], table)
            terms[index] += w + n * gyro * scale[index] * z
    return result


@compiled("void(c16[:, ::1], c16, f8[::1], f8[::1], c16[:, :, ::1])")
def _add_turns(
    result: np.ndarray, harmonic: complex, along: np.ndarray, across: np.ndarray, table: np.ndarray
) -> None:
    """Adds the sum over turns to H. `harmonic` is (ω + iν)/Ω, and the wavenumbers are in Ω/v."""
    strengths = 2j * np.sqrt(np.pi) * harmonic / across * np.exp(-((harmonic.real / across) ** 2))
    # A turn's phase is counted from the nearest harmonic, and is never quite zero.
    phase = 2 * np.pi * (harmonic - round(harmonic.real)) + 1e-6j
    turn = np.exp(1j * phase)
    # Electrons that stream faster along the field never meet the wave in phase again.
    for node in range(np.searchsorted(along, 1.0)):
        spread, total = np.pi * along[node], 0j
        if spread > _FEW_TURNS:
            for count in range(1, _TURNS + 1):
                total += turn**count * np.exp(-((spread * count) ** 2))
        else:
            # Many turns sum to their integral, plus what a cold plasma's sum has beyond its own.
            zeta = phase / (2 * spread)
            if abs(zeta) < _ASYMPTOTIC:
                z = _near(zeta.real, zeta.imag, table)[0]
            else:
                z = _far(zeta.real, zeta.imag)[0]
            total = z / (2j * spread) + turn / (1 - turn) - 1j / phase
        for row in range(len(across)):
            result[row, node] += strengths[row] * total


@remembered
def _gamma(gyroradius: float, across: bytes) -> np.ndarray:
    """Γ_n over (k⊥, n), to the n past which it is under 1e-6 of Γ₀."""
    size = gyroradius * np.frombuffer(across)
    return _scaled_bessel(size**2, int(5 * size[-1]) + 8)


@compiled("f8[:, ::1](f8[::1], i8)")
def _scaled_bessel(argument: np.ndarray, count: int) -> np.ndarray:
    """I_n(x) e^−x over (x, n), by Miller's backward recurrence. The sum over all n is 1."""
    result = np.zeros((len(argument), count))
    for row, x in enumerate(argument):
        values, ratio = result[row], 0.0
        for n in range(count + count // 2, 0, -1):
            ratio = x / (2 * n + x * ratio)
            values[min(n, count - 1)] = ratio
        values[0] = 1.0
        for n in range(1, count):
            # Subnormal numbers would slow the matrix product down.
            values[n] *= values[n - 1] if values[n - 1] > 1e-100 else 0.0
        values /= 2 * values.sum() - 1
    return result
