namespace MlDaFast;

/// <summary>
/// A copy of a trained forecaster that follows a backtest's rows. Each thread has its own, and every copy assimilates every row,
/// so a forecast is the same whichever thread makes it.
/// </summary>
internal sealed class Replay(BacktestData data, Forecaster trained, InnovationTally? innovations = null)
{
    private int _nextRow = data.FirstRow;

    public Forecaster Forecaster { get; } = trained.Clone();

    public void AssimilateThrough(int lastRow)
    {
        data.Options.Cancellation.ThrowIfCancellationRequested();
        for (; _nextRow <= lastRow; _nextRow++)
        {
            data.Options.Cancellation.ThrowIfCancellationRequested();
            if (_nextRow == 0)
                Forecaster.StartRun(data.Recording.Times[0]);
            Forecaster.Assimilate(data.Recording, _nextRow);
            innovations?.Add(_nextRow, Forecaster.Filter);
        }
    }

    /// <summary>
    /// Forecasts from the last row that was assimilated, and shows each lead, counted from 0, to <paramref name="take"/> while that
    /// returns true.
    /// </summary>
    /// <returns>The leads that were finite and taken.</returns>
    public int Forecast(ForecastEvaluator evaluator, int leads, Func<int, bool> take)
    {
        ((ForecastRun)evaluator.Run).Start();
        evaluator.Begin(_nextRow - 1);
        for (int lead = 0; lead < leads; lead++)
        {
            data.Options.Cancellation.ThrowIfCancellationRequested();
            evaluator.Advance();
            if (!evaluator.Run.IsFinite() || !take(lead))
                return lead;
        }

        return leads;
    }
}
