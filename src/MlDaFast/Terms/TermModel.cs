namespace MlDaFast;

/// <summary>A model with learnt terms in its equations. Where it has equations, they and the terms are integrated together.</summary>
internal sealed class TermModel : CorrectedModel
{
    private readonly Finding[] _findings;
    private readonly TermDynamics _dynamics;

    public TermModel(Model beneath, Finding[] findings, Model? numbering = null)
        : base(beneath)
    {
        _findings = findings;
        _dynamics = new TermDynamics(numbering ?? beneath, beneath, Array.ConvertAll(findings, finding => finding.Term));
    }

    public override IReadOnlyList<LearntTerm> Terms => field ??= [.. _findings.Select(finding => TermDescription.Of(finding, Beneath))];

    internal override string Kind => "terms";

    /// <summary>A model with terms that are on trial; the model itself if there are none.</summary>
    /// <param name="model">The model.</param>
    /// <param name="terms">The terms.</param>
    /// <param name="numbering">The model that the terms were made for, if this one has further inputs.</param>
    public static Model Add(Model model, Term[] terms, Model? numbering = null) =>
        terms.Length == 0 ? model : new TermModel(model, Array.ConvertAll(terms, term => new Finding(term)), numbering);

    /// <exception cref="InvalidDataException">The snapshot is damaged, or does not fit the model.</exception>
    public static TermModel Import(Snapshot snapshot, Model beneath)
    {
        List<Finding> findings = [];
        while (findings.Count < snapshot.Integer("count"))
            findings.Add(Finding.Import(snapshot.Section($"term{findings.Count}"), beneath));

        return new(beneath, [.. findings]);
    }

    public override Stepper CreateStepper(int members, Backend? backend = null) => Beneath.Dynamics is null
        ? new SplitTermStepper(this, Beneath.CreateStepper(members, backend), _dynamics.CreateRates(backend ?? Backend.Simd))
        : Beneath.Integrator!.CreateStepper(this, _dynamics, members, backend);

    internal override void Export(Snapshot snapshot)
    {
        snapshot.Add("count", _findings.Length);
        for (int index = 0; index < _findings.Length; index++)
            _findings[index].Export(snapshot.Section($"term{index}"));
    }
}
