namespace MlDaFast;

/// <summary>The kinds of <see cref="Term"/>. The numbers are part of the saved format.</summary>
internal enum TermKind
{
    OwnMultiple = 0,
    Monomial = 1,
    Bumps = 2,
    Shape = 3,
    Polynomial = 4,
}

/// <summary>Something added to one variable's rate, with a few numbers to fit. It is immutable.</summary>
/// <remarks>A point is the variables, the known inputs, and then the value of each of the model's own terms.</remarks>
/// <param name="Equation">The variable whose rate it is added to.</param>
/// <param name="Axes">What it depends on.</param>
/// <param name="Values">The numbers to fit.</param>
internal abstract record Term(int Equation, Axis[] Axes, double[] Values)
{
    public abstract TermKind Kind { get; }

    /// <summary>The standard deviation of each weight before any reading is seen.</summary>
    public double Size { get; init; } = 1;

    /// <summary>The most that <see cref="Size"/> may be learnt to be. A larger term could replace the model's own.</summary>
    public double MostSize { get; init; } = double.PositiveInfinity;

    /// <summary>The whole numbers that complete its form, as they are saved.</summary>
    public abstract int[] Form { get; }

    /// <summary>Whether it has so many like weights that they tell their own <see cref="Size"/>.</summary>
    public virtual bool IsFlexible => false;

    public static Term Create(TermKind kind, int equation, Axis[] axes, double[] values, int[] form) => (kind, form) switch
    {
        (TermKind.OwnMultiple, [int index]) when values.Length == 1 => new OwnMultiple(equation, axes, values, index),
        (TermKind.Monomial, _) when values.Length == 1 && form.Length == axes.Length && Monomial.ArePowers(form) =>
            new Monomial(equation, axes, values, form),
        (TermKind.Bumps, [int count]) when Bumps.Fits(axes.Length, count, values.Length) => new Bumps(equation, axes, values, count),
        (TermKind.Shape, [int shape]) when axes.Length == 1 && Shape.Fits((ShapeKind)shape, values.Length) =>
            new Shape(equation, axes, values, (ShapeKind)shape),
        (TermKind.Polynomial, [1 or 2]) when values.Length == Polynomial.WeightCount(axes.Length, form[0]) =>
            new Polynomial(equation, axes, values, form[0]),
        _ => throw new ArgumentException("A term's kind and its numbers do not agree.", nameof(form)),
    };

    /// <summary>The mean and the standard deviation of one value before any reading is seen.</summary>
    public virtual (double Mean, double Deviation) Prior(int index) => (0, Size);

    /// <summary>The term at a point, in plain arithmetic.</summary>
    public virtual double ValueAt(ReadOnlySpan<double> point)
    {
        Span<double> slopes = stackalloc double[Values.Length];
        Differentiate(point, slopes);
        double sum = 0;
        for (int index = 0; index < slopes.Length; index++)
            sum += Values[index] * slopes[index];

        return sum;
    }

    /// <summary>Writes its derivative by each of its values.</summary>
    public abstract void Differentiate(ReadOnlySpan<double> point, Span<double> slopes);

    /// <summary>Adds it to a row of rates, for a group of members whose points are the rows of <paramref name="sources"/>.</summary>
    public abstract unsafe void AddTo(double* rates, double* sources, int members);

    public abstract string Text(Formula formula);

    /// <summary>Whether the two differ only in their values.</summary>
    public bool HasFormOf(Term other) =>
        Kind == other.Kind && Equation == other.Equation && Form.SequenceEqual(other.Form) && HasAxesOf(other);

    public bool HasAxesOf(Term other) => Axes.Select(axis => axis.Source).SequenceEqual(other.Axes.Select(axis => axis.Source));
}
