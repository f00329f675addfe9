! Lorenz's 1984 model of the mid-latitude circulation, as a compiled model for mlda.
!
!   gfortran -O2 -shared -fPIC circulation.f90 -o libcirculation.so

! Advances one state by dt, with one classical Runge-Kutta step.
subroutine mlda_step(state, n, dt, parameters, inputs) bind(c, name="mlda_step")
  use, intrinsic :: iso_c_binding, only: c_double, c_int
  implicit none
  integer(c_int), value :: n
  real(c_double), intent(inout) :: state(n)
  real(c_double), value :: dt
  real(c_double), intent(in) :: parameters(4) ! in the order of the problem file
  real(c_double), intent(in) :: inputs(*)     ! this model has none
  real(c_double), dimension(3) :: k1, k2, k3, k4

  k1 = rates(state)
  k2 = rates(state + dt / 2 * k1)
  k3 = rates(state + dt / 2 * k2)
  k4 = rates(state + dt * k3)
  state = state + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)

contains

  pure function rates(at)
    real(c_double), intent(in) :: at(3)
    real(c_double) :: rates(3)

    associate (wind => at(1), cosine => at(2), sine => at(3), &
               damping => parameters(1), drift => parameters(2), heating => parameters(3), contrast => parameters(4))
      rates(1) = damping * (heating - wind) - cosine**2 - sine**2
      rates(2) = wind * cosine - drift * wind * sine - cosine + contrast
      rates(3) = drift * wind * cosine + wind * sine - sine
    end associate
  end function rates

end subroutine mlda_step
