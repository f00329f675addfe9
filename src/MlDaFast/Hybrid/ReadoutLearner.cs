using System.Numerics.Tensors;

namespace MlDaFast;

/// <summary>Drives the reservoirs with a sequence of analyses, and regresses each analysis on the features of the one before.</summary>
internal sealed class ReadoutLearner
{
    /// <summary>Shorter for the many regressions of a readout per patch, whose blocks would otherwise fill the memory.</summary>
    private const int BlockRows = Kernels.Gram.BlockRows, PatchBlockRows = 32;

    private readonly Stepper? _modelStepper;
    private readonly Ensemble _member;
    private readonly Ensemble? _inputs;
    private readonly double[] _forecast;
    private readonly RidgeRegression[] _regressions;

    public ReadoutLearner(HybridLayout layout, Backend backend)
    {
        Model model = layout.Model;
        (Layout, Memory) = (layout, new ReservoirBank(layout, 1, backend));
        _modelStepper = layout.Alone ? null : model.CreateStepper(1, backend);
        (_member, _inputs, _forecast) = (new(model.Dimension, 1), model.InputCount > 0 ? new(model.InputCount, 1) : null, new double[model.Dimension]);
        var scratch = new RidgeRegression.Scratch(layout.FeatureCount, layout.Patches.OutputSize, backend);
        _regressions = [.. Enumerable.Range(0, layout.ReadoutCount)
            .Select(_ => new RidgeRegression(scratch, layout.ReadoutCount == 1 ? BlockRows : PatchBlockRows))];
    }

    public HybridLayout Layout { get; }

    /// <summary>The reservoirs, which have seen every state given so far, but not the last target.</summary>
    public ReservoirBank Memory { get; }

    /// <summary>The rows learnt from since the last <see cref="Forget"/> of everything.</summary>
    public long Samples { get; private set; }

    /// <summary>Follows <paramref name="state"/>, and learns that <paramref name="next"/> came after it.</summary>
    public void Learn(ReadOnlySpan<double> state, ReadOnlySpan<double> inputs, ReadOnlySpan<double> next)
    {
        _member.SetMember(0, state);
        _inputs?.SetMember(0, inputs);
        _modelStepper?.Step(_member, _inputs);
        _member.GetMember(0, _forecast);
        if (Layout.Model.Domain.Sum(double.IsFinite(TensorPrimitives.SumOfSquares<double>(_forecast)) ? 0 : 1) > 0)
        {
            Memory.Follow(state, inputs);
            return;
        }

        for (int patch = 0; patch < Layout.Patches.Count; patch++)
        {
            // The sample's place is taken first, so that it reaches the cache while the reservoir steps.
            Span<double> sample = Layout.Shared && !Layout.Patches.Owns(patch) ? default : _regressions[Layout.Shared ? 0 : patch].NextSample();
            ReadOnlySpan<double> direct = Memory.Advance(patch, 0, new Drive(state, _forecast, inputs, 1));
            if (sample.IsEmpty)
                continue;
            Memory[patch].CopyTo(sample);
            direct.CopyTo(sample[Layout.Reservoir.Size..]);
            int column = Layout.FeatureCount;
            foreach (int variable in Layout.Patches.Outputs(patch))
                sample[column++] = Layout.Scaling is { } scaling ? (next[variable] - _forecast[variable]) / scaling.Deviation[variable] : next[variable];
        }

        Samples++;
    }

    public void Forget(double factor)
    {
        foreach (RidgeRegression regression in _regressions)
            regression.Forget(factor);
        Samples = factor == 0 ? 0 : Samples;
    }

    /// <summary>Pools a shared readout's samples over the processes. Call it once, after the last sample.</summary>
    public void Reduce()
    {
        if (Layout.Shared)
            Layout.Model.Domain.Sum(_regressions[0].Gram);
    }

    /// <summary>Writes the readouts, times <paramref name="correction"/>. False if one does not factorise; that one is untouched.</summary>
    public bool TrySolve(double ridge, double correction, Span<double> readouts, bool inPlace = false)
    {
        bool solved = true;
        for (int i = 0; i < _regressions.Length; i++)
        {
            Span<double> readout = readouts.Slice(i * Layout.ReadoutLength, Layout.ReadoutLength);
            if (inPlace ? _regressions[i].TrySolveInPlace(ridge, readout) : _regressions[i].TrySolve(ridge, readout))
                TensorPrimitives.Multiply(readout, correction, readout);
            else
                solved = false;
        }

        return Layout.Model.Domain.Sum(solved ? 0 : 1) == 0;
    }

    public HybridModel? TrySolve(double ridge, double correction, Moments range, bool inPlace = false)
    {
        var hybrid = new HybridModel(Layout, new double[Require.ArrayLength((long)Layout.ReadoutCount * Layout.ReadoutLength)], range);
        return TrySolve(ridge, correction, hybrid.MutableReadout, inPlace) ? hybrid : null;
    }

    /// <summary>Solving <paramref name="inPlace"/> saves memory, and uses up the samples.</summary>
    /// <exception cref="NumericalException">The Gram matrix does not factorise.</exception>
    public HybridModel Solve(double ridge, double correction, Moments range, bool inPlace = false) =>
        TrySolve(ridge, correction, range, inPlace) ?? throw RidgeRegression.NotFactorised(Layout.FeatureCount, ridge);

    public void ExportSamples(Snapshot snapshot)
    {
        for (int i = 0; i < _regressions.Length; i++)
            snapshot.Add($"gram{i}", _regressions[i].Export());
    }

    public void ImportSamples(Snapshot snapshot)
    {
        for (int i = 0; i < _regressions.Length; i++)
            _regressions[i].Import(snapshot.Array($"gram{i}", snapshot.Array($"gram{i}").Length));
    }
}
