namespace MlDaFast;

/// <summary>A model's rates with terms added, or the terms alone.</summary>
/// <param name="model">The model whose variables and inputs the terms number.</param>
/// <param name="stepped">The model that is stepped: that one, or the same with further inputs after its own.</param>
/// <param name="terms">The terms.</param>
internal sealed class TermDynamics(Model model, Model stepped, Term[] terms) : Dynamics
{
    public override bool UsesTime => stepped.Dynamics?.UsesTime ?? false;

    public override Rates CreateRates(Backend backend) => new SummedRates(model, stepped, terms, backend);

    private sealed unsafe class SummedRates : Rates
    {
        private readonly Term[] _terms;
        private readonly Rates? _modelRates;
        private readonly Rates? _ownRates;
        private readonly AlignedBuffer _ownValues;
        private readonly double[]? _plainPoint;
        private readonly int _variables;
        private readonly int _sources;

        public SummedRates(Model model, Model stepped, Term[] terms, Backend backend)
        {
            _variables = model.Dimension;
            _sources = model.Dimension + model.InputCount;
            _modelRates = stepped.Dynamics?.CreateRates(backend);

            // Only the own terms that are used are evaluated, so each multiple is pointed at its place among those.
            int[] used = [.. terms.OfType<OwnMultiple>().Select(multiple => multiple.IndexIn(model))];
            _terms = Array.ConvertAll(
                terms, term => term is OwnMultiple multiple
                    ? multiple with { Source = Array.IndexOf(used, multiple.IndexIn(model)) }
                    : term);
            _ownRates = used.Length > 0 ? stepped.Dynamics!.CreateOwnTermRates(used, backend) : null;
            _ownValues = new AlignedBuffer(used.Length * Width);
            _plainPoint = backend.IsReference ? new double[Math.Max(_sources, used.Length)] : null;
        }

        public override void Evaluate(double* sources, double* results, int members)
        {
            if (_modelRates is null)
                new Span<double>(results, _variables * Width).Clear();
            else
                _modelRates.Evaluate(sources, results, members);

            fixed (double* ownValues = _ownValues)
            {
                _ownRates?.Evaluate(sources, ownValues, members);
                foreach (Term term in _terms)
                {
                    bool isOwn = term is OwnMultiple;
                    double* rates = results + term.Equation * Width;
                    if (_plainPoint is null)
                        term.AddTo(rates, isOwn ? ownValues : sources, members);
                    else
                        AddPlainly(term, rates, isOwn ? ownValues : sources, isOwn ? _ownValues.Length / Width : _sources, members);
                }
            }
        }

        private void AddPlainly(Term term, double* rates, double* sources, int rows, int members)
        {
            for (int member = 0; member < members; member++)
            {
                for (int row = 0; row < rows; row++)
                    _plainPoint![row] = sources[row * Width + member];

                rates[member] += term.ValueAt(_plainPoint);
            }
        }
    }
}
