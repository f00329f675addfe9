using OxyPlot;

namespace MlDaFast.Cli.Reports;

/// <summary>Measures labels generously. OxyPlot clips a legend to what it measured, and the reader's font may be wider than its tables say.</summary>
internal sealed class TextRuler() : PdfRenderContext(1, 1, OxyColors.White)
{
    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
    {
        double latin = base.MeasureText(text, "Helvetica", fontSize, fontWeight).Width;
        return new(1.1 * latin + fontSize * text.Count(letter => letter > 0xFF), 1.15 * fontSize);
    }
}
