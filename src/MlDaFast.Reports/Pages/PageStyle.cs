namespace MlDaFast.Reports;

/// <summary>A page's style. Each chart is drawn twice, and a narrow screen shows the smaller, whose labels keep their size.</summary>
internal static class PageStyle
{
    public const string Css = """
        * { box-sizing: border-box; }
        body { font: 16px/1.55 system-ui, -apple-system, "Segoe UI", Roboto, sans-serif; color: #1b2430; background: #fff; margin: 0; }
        main { max-width: 58rem; margin: 0 auto; padding: 2.5rem 1rem 4rem; overflow-wrap: anywhere; }
        .kind { margin: 0; font-size: 0.8rem; font-weight: 600; letter-spacing: 0.08em; text-transform: uppercase; color: #0b629b; }
        h1 { font-size: 1.7rem; line-height: 1.2; margin: 0.2rem 0 1.2rem; }
        h2 { font-size: 1.25rem; line-height: 1.3; margin: 2.8rem 0 0.7rem; padding-top: 1rem; border-top: 1px solid #dde2e8; }
        h3 { font-size: 1rem; margin: 1.6rem 0 0.4rem; }
        p { margin: 0.6rem 0; }
        .verdict { background: #edf5fb; border-left: 5px solid #0072b2; border-radius: 0 8px 8px 0; padding: 0.7rem 1.2rem; }
        .verdict p:first-child { font-size: 1.25rem; font-weight: 600; line-height: 1.35; }
        .tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(9.5rem, 1fr)); gap: 0.7rem; margin: 1rem 0; }
        .tiles div { border: 1px solid #dde2e8; border-radius: 8px; padding: 0.6rem 0.9rem; }
        .tiles dt, .tiles .beside { font-size: 0.82rem; line-height: 1.35; color: #56606e; }
        .tiles dd { margin: 0; }
        .tiles .value { font-size: 1.55rem; font-weight: 600; font-variant-numeric: tabular-nums; }
        .note { background: #fff7e3; border-left: 4px solid #e69f00; border-radius: 0 6px 6px 0;
            padding: 0.45rem 0.9rem; font-size: 0.92rem; }
        .aside, figcaption { font-size: 0.88rem; color: #56606e; }
        .formula, pre { font-family: ui-monospace, "DejaVu Sans Mono", Menlo, Consolas, monospace;
            background: #f4f6f8; border-radius: 6px; }
        .formula { padding: 0.6rem 0.9rem; font-size: 0.95rem; }
        pre { padding: 0.8rem; font-size: 0.82rem; white-space: pre-wrap; }
        details { margin: 0.7rem 0; }
        summary { cursor: pointer; color: #0b629b; font-size: 0.92rem; }
        .table { overflow-x: auto; margin: 0.9rem 0; }
        table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; overflow-wrap: normal; min-width: 60%; }
        th, td { text-align: left; vertical-align: top; padding: 0.35rem 1rem 0.35rem 0; border-bottom: 1px solid #e8ebef; }
        th { border-bottom-color: #98a1ad; vertical-align: bottom; line-height: 1.3; }
        figure { margin: 1.2rem 0; }
        figcaption { margin-top: 0.3rem; }
        svg { display: block; max-width: 100%; height: auto; }
        .charts { display: grid; grid-template-columns: 1fr 1fr; gap: 0.6rem 1rem; }
        .chart { min-width: 0; }
        .chart.wide { grid-column: 1 / -1; }
        .chart > p { margin: 0; font-size: 0.9rem; font-weight: 600; }
        .chart .small { display: none; }
        .legend { display: flex; flex-wrap: wrap; gap: 0.1rem 1.1rem; margin: 0 0 0.4rem; padding: 0;
            list-style: none; font-size: 0.85rem; }
        .legend i { display: inline-block; width: 1.5rem; margin-right: 0.4rem; vertical-align: middle; border-top: 2.5px solid; }
        .legend .dashed { border-top-style: dashed; }
        .legend .dotted { border-top-style: dotted; }
        .legend .dot { width: 0.4rem; height: 0.4rem; border: 0; border-radius: 50%; background: currentColor; }
        .legend .band { height: 0.75rem; border: 0; background: currentColor; opacity: 0.22; }
        @media (max-width: 640px) {
          main { padding-top: 1.4rem; }
          h1 { font-size: 1.35rem; }
          .verdict p:first-child { font-size: 1.08rem; }
          .charts { grid-template-columns: 1fr; }
          .chart .large { display: none; }
          .chart .small { display: block; }
          .chart .small svg { width: 100%; }
          table { font-size: 0.8rem; }
          th, td { padding-right: 0.55rem; }
        }
        @media print { figure, .tiles { break-inside: avoid; } h2, h3 { break-after: avoid; } }
        """;
}
