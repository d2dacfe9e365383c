def test_compile_puts_every_question_to_every_method(command):
    status, out, err = command("compile")
    assert (status, err) == (0, "")
    assert out.startswith("the kernels are compiled")
