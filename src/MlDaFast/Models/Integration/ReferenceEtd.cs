using System.Numerics;

namespace MlDaFast;

/// <summary>
/// ETDRK4 for Kuramoto–Sivashinsky as Kassam and Trefethen (2005) give it, with
/// coefficients from contour integrals and transforms from their definition.
/// </summary>
internal sealed class ReferenceEtd
{
    private const int ContourPoints = 32;

    private readonly int _substeps;
    private readonly double[] _full, _half, _q, _f1, _f2, _f3, _field;
    private readonly Complex[] _roots, _advection, _v, _a, _b, _c, _nv, _na, _nb, _nc;

    public ReferenceEtd(double epsilon, double length, int points, double step, int substeps)
    {
        double[] wavenumbers = [.. Enumerable.Range(0, points / 2 + 1).Select(mode => 2 * Math.PI / length * mode)];
        double[] growth = [.. wavenumbers.Select(k => step * ((1 + epsilon) * k * k - Math.Pow(k, 4)))];
        double[] Contour(Func<Complex, Complex> f) => [.. growth.Select(centre => step * Enumerable.Range(0, ContourPoints)
            .Average(j => f(centre + Complex.FromPolarCoordinates(1, Math.PI * (j + 0.5) / ContourPoints)).Real))];
        Complex[] Spectrum() => new Complex[wavenumbers.Length];

        (_full, _half) = ([.. growth.Select(Math.Exp)], [.. growth.Select(z => Math.Exp(z / 2))]);
        _q = Contour(z => (Complex.Exp(z / 2) - 1) / z);
        _f1 = Contour(z => (-4 - z + Complex.Exp(z) * (4 - 3 * z + z * z)) / (z * z * z));
        _f2 = Contour(z => (2 + z + Complex.Exp(z) * (z - 2)) / (z * z * z));
        _f3 = Contour(z => (-4 - 3 * z - z * z + Complex.Exp(z) * (4 - z)) / (z * z * z));
        _advection = [.. wavenumbers.Select((k, mode) => new Complex(0, 2 * mode == points ? 0 : -0.5 * k))];
        _roots = [.. Enumerable.Range(0, points).Select(j => Complex.FromPolarCoordinates(1, -2 * Math.PI * j / points))];
        (_v, _a, _b, _c, _nv, _na, _nb, _nc) =
            (Spectrum(), Spectrum(), Spectrum(), Spectrum(), Spectrum(), Spectrum(), Spectrum(), Spectrum());
        (_field, _substeps) = (new double[points], substeps);
    }

    public void Step(Span<double> u, ReadOnlySpan<double> inputs)
    {
        Forward(u, _v);
        for (int substep = 0; substep < _substeps; substep++)
        {
            Nonlinear(_v, _nv);
            for (int k = 0; k < _v.Length; k++)
                _a[k] = _half[k] * _v[k] + _q[k] * _nv[k];
            Nonlinear(_a, _na);
            for (int k = 0; k < _v.Length; k++)
                _b[k] = _half[k] * _v[k] + _q[k] * _na[k];
            Nonlinear(_b, _nb);
            for (int k = 0; k < _v.Length; k++)
                _c[k] = _half[k] * _a[k] + _q[k] * (2 * _nb[k] - _nv[k]);
            Nonlinear(_c, _nc);
            for (int k = 0; k < _v.Length; k++)
                _v[k] = _full[k] * _v[k] + _f1[k] * _nv[k] + 2 * _f2[k] * (_na[k] + _nb[k]) + _f3[k] * _nc[k];
        }

        Inverse(_v, u);
    }

    private void Nonlinear(Complex[] spectrum, Complex[] result)
    {
        Inverse(spectrum, _field);
        for (int j = 0; j < _field.Length; j++)
            _field[j] *= _field[j];
        Forward(_field, result);
        for (int k = 0; k < result.Length; k++)
            result[k] *= _advection[k];
    }

    private void Forward(ReadOnlySpan<double> field, Complex[] spectrum)
    {
        for (int k = 0; k < spectrum.Length; k++)
        {
            Complex sum = 0;
            for (int j = 0; j < field.Length; j++)
                sum += field[j] * _roots[(long)j * k % field.Length];
            spectrum[k] = sum;
        }
    }

    private void Inverse(Complex[] spectrum, Span<double> field)
    {
        for (int j = 0; j < field.Length; j++)
        {
            double sum = 0;
            for (int k = 0; k < spectrum.Length; k++)
            {
                int copies = k == 0 || 2 * k == field.Length ? 1 : 2;
                sum += copies * (spectrum[k] * Complex.Conjugate(_roots[(long)j * k % field.Length])).Real;
            }

            field[j] = sum / field.Length;
        }
    }
}
