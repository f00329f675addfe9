using MlDaFast.Files;
using MlDaFast.Reports;

namespace MlDaFast.Docs.Tests;

/// <summary>The samples of the whole job in docs/library.md, run on the tutorial's machine.</summary>
[Trait("Category", "Slow")]
public sealed class WholeJobPageTests
{
    [Fact]
    public void Training_and_a_service()
    {
        using var scratch = new Scratch();
        string problemPath = Repository.Example("friction.toml");
        string dataPath = Repository.Example("friction.csv");
        string modelPath = scratch["model.mlda"];
        string reportPath = scratch["report.html"];

        Problem problem = Problem.Load(problemPath);
        RecordedTable data = RecordedTable.Read(problem, dataPath);
        TrainedModel model = Job.Train(problem, data);
        foreach (LearntTerm term in model.Summary.Findings.Terms)
            Console.WriteLine(term.Summary);

        Prediction forecast = model.Forecast(leads: 100, new() { Quantiles = [0.05, 0.95] });
        double position = forecast.States[99][0];          // the first variable, 100 rows ahead
        double highest = forecast.Quantiles[1][99][0];     // its 95% quantile

        model.Save(modelPath);
        File.WriteAllText(reportPath, Report.OfTraining(model));

        Assert.InRange(highest - position, 0, 0.05);
        Assert.Contains("The equation of v lacks a term", File.ReadAllText(reportPath));
        (double, double)[] arriving = [.. ((int[])[2, 3, 49]).Select(lead => (forecast.Times[lead], forecast.Readings[lead][0]))];
        List<double> lastPositions = [];

        TrainedModel service = TrainedModel.Load(modelPath);
        service.KeepOnly(ForecastScheme.Hybrid);
        Predictor predictor = service.CreatePredictor(leads: 50, new() { Spread = true });
        foreach ((double time, double reading) in arriving)
        {
            service.AssimilateAt(time, [reading]);
            if (predictor.TryForecast(out int finiteLeads))
                Act(predictor.Prediction);
        }

        Assert.Equal(position, lastPositions[2], 0.01);

        void Act(Prediction made) => lastPositions.Add(made.States[49][0]);
    }

    [Fact]
    public void Columns_in_memory()
    {
        var problem = Problem.Load(Repository.Example("friction.toml"));
        double[] positions = Table.Read(Repository.Example("friction.csv"), "x").Values[..1300].ToArray();
        double[] times = [.. positions.Select((_, row) => row * problem.Model.TimeStep)];

        TableSource columns = TableSource.FromColumns([TableColumn.Of("time", times), TableColumn.Of("x", positions)]);
        RecordedTable data = RecordedTable.Read(problem, [columns]);

        Evaluation result = Job.Backtest(problem, data, new() { TrainingRows = 1000, Leads = 50, Every = 10 });
        double rmse = result.Scores["hybrid"].Rmse.ByColumn[0];
        string page = Report.OfBacktest(result);

        Assert.InRange(rmse, 0, result.Scores["baseline"].Rmse.ByColumn[0] / 2);
        Assert.Contains("Error by lead", page);
    }
}
