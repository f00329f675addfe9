using OxyPlot;

namespace MlDaFast.Reports;

/// <summary>Measures labels generously: OxyPlot clips a legend to what it measured, and the reader's browser chooses the font.</summary>
internal sealed class TextRuler() : PdfRenderContext(1, 1, OxyColors.White)
{
    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        new(fontSize * text.Sum(Width), 0.9 * fontSize);

    private static double Width(char letter) => letter switch
    {
        '.' or 'i' or 'l' or ' ' => 0.35,
        < '\u2E80' => 0.65,
        _ => 1,
    };
}
