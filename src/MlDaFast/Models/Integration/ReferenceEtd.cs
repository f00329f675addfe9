using System.Numerics;

namespace MlDaFast;

/// <summary>
/// ETDRK4 for Kuramoto–Sivashinsky as Kassam and Trefethen (2005) give it, with
/// coefficients from contour integrals and transforms from their definition.
/// </summary>
internal sealed class ReferenceEtd(KuramotoSivashinsky model, int members) : SubstepStepper(model, members, model.Substeps)
{
    private const int ContourPoints = 32;

    private readonly double[] _full = Table<double>(model);
    private readonly double[] _half = Table<double>(model);
    private readonly double[] _q = Table<double>(model);
    private readonly double[] _f1 = Table<double>(model);
    private readonly double[] _f2 = Table<double>(model);
    private readonly double[] _f3 = Table<double>(model);
    private readonly Complex[] _v = Table<Complex>(model), _nv = Table<Complex>(model), _advection = Table<Complex>(model);
    private readonly Complex[] _a = Table<Complex>(model), _b = Table<Complex>(model), _c = Table<Complex>(model);
    private readonly Complex[] _na = Table<Complex>(model), _nb = Table<Complex>(model), _nc = Table<Complex>(model);
    private readonly double[] _field = new double[model.Dimension];
    private readonly Complex[] _roots =
        [.. Enumerable.Range(0, model.Dimension).Select(j => Complex.FromPolarCoordinates(1, -2 * Math.PI * j / model.Dimension))];

    private double _step;

    protected override void TakeSubstep(Span<double> state, double step)
    {
        if (step != _step)
            Tabulate(_step = step);

        Forward(state, _v);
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

        Inverse(_v, state);
    }

    private static T[] Table<T>(Model model) => new T[model.Dimension / 2 + 1];

    /// <summary>The mean of a function on the upper half of the unit circle around a real centre.</summary>
    private static double Contour(double centre, Func<Complex, Complex> function)
    {
        double sum = 0;
        for (int j = 0; j < ContourPoints; j++)
            sum += function(centre + Complex.FromPolarCoordinates(1, Math.PI * (j + 0.5) / ContourPoints)).Real;

        return sum / ContourPoints;
    }

    private void Tabulate(double step)
    {
        for (int mode = 0; mode < _v.Length; mode++)
        {
            double k = 2 * Math.PI / model.LineLength * mode;
            double growth = step * ((1 + model.Epsilon) * k * k - Math.Pow(k, 4));
            _full[mode] = Math.Exp(growth);
            _half[mode] = Math.Exp(growth / 2);
            _q[mode] = step * Contour(growth, z => (Complex.Exp(z / 2) - 1) / z);
            _f1[mode] = step * Contour(growth, z => (-4 - z + Complex.Exp(z) * (4 - 3 * z + z * z)) / (z * z * z));
            _f2[mode] = step * Contour(growth, z => (2 + z + Complex.Exp(z) * (z - 2)) / (z * z * z));
            _f3[mode] = step * Contour(growth, z => (-4 - 3 * z - z * z + Complex.Exp(z) * (4 - z)) / (z * z * z));
            _advection[mode] = new Complex(0, 2 * mode == model.Dimension ? 0 : -0.5 * k);
        }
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
